import os from 'node:os'
import { defineConfig } from 'vitest/config'

const shared = {
  // These limits only end a test that hangs, so they leave room for a busy machine.
  testTimeout: 120_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 45_000 } },
  // The built product is loaded by Node itself, as it is for users.
  server: { deps: { external: [/\/dist\//] } },
}

export default defineConfig({
  test: {
    globalSetup: 'test/support/build.ts',
    // Most tests wait on other processes, so even two cores keep three busy.
    maxWorkers: Math.max(3, os.availableParallelism() - 1),
    projects: [
      {
        test: {
          name: 'main',
          include: ['test/**/*.test.ts'],
          exclude: ['test/system/**'],
          setupFiles: 'test/support/speed-ups.ts',
          ...shared,
        },
      },
      // These need Debian packages or tools that a normal install leaves out, or take long.
      { test: { name: 'system', include: ['test/system/**/*.test.ts'], ...shared } },
    ],
  },
})
