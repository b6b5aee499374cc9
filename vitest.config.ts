import { defineConfig } from 'vitest/config'

const patient = { testTimeout: 60_000, hookTimeout: 60_000 }

export default defineConfig({
  test: {
    projects: [
      { test: { name: 'main', include: ['test/**/*.test.ts'], exclude: ['test/system/**'], ...patient } },
      // These need Debian packages or tools that a normal install leaves out.
      { test: { name: 'system', include: ['test/system/**/*.test.ts'], ...patient } },
    ],
  },
})
