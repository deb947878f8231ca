import { defineConfig } from 'vitest/config'

// Workspace packages resolve to their sources, so a test never runs against a stale library build.
const conditions = ['ferry-source', 'node']

export default defineConfig({
  resolve: { conditions },
  ssr: { resolve: { conditions } },
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // System tests mostly wait on other processes, so more files than cores run at once.
    maxWorkers: 3,
    projects: [
      // Loading dependencies takes longer than most unit tests do, so their files share processes.
      {
        extends: true,
        test: { name: 'unit', include: ['{apps,packages}/*/src/**/*.test.ts'], isolate: false },
      },
      { extends: true, test: { name: 'system', include: ['test/**/*.test.ts'] } },
    ],
  },
})
