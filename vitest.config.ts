import os from 'node:os'
import { defineConfig } from 'vitest/config'

// The built product is loaded by Node itself, as it is for users.
const shared = { testTimeout: 60_000, hookTimeout: 60_000, server: { deps: { external: [/\/dist\//] } } }

export default defineConfig({
  test: {
    // Most tests wait on other processes, so even two cores keep three busy.
    maxWorkers: Math.max(3, os.availableParallelism() - 1),
    projects: [
      { test: { name: 'main', include: ['test/**/*.test.ts'], exclude: ['test/system/**'], ...shared } },
      // These need Debian packages or tools that a normal install leaves out, or take long.
      { test: { name: 'system', include: ['test/system/**/*.test.ts'], ...shared } },
    ],
  },
})
