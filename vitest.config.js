import { availableParallelism } from 'node:os'
import { defaultExclude, defineConfig } from 'vitest/config'
import { BaseSequencer } from 'vitest/node'

// Workspace packages resolve to their sources, so a test never runs against a stale library build.
const conditions = ['ferry-source', 'node']

/** These need programs that may have to be built, so `npm test` leaves them to `npm run test:nodes`. */
const NEED_PROGRAMS = ['test/nodes/**/*.test.ts', 'test/deploy/helm.test.ts']

/** The files that run longest, by the start of their path. Add any that takes more than a minute. */
const SLOW_FILES = [
  'test/faults/backlog',
  'test/faults/chaos',
  'test/faults/redis',
  'test/conformance/',
  'test/install/install',
  'test/demo',
  'test/docs/own-chain',
  'test/routes/official',
  'test/validator/',
  'test/solana/sending',
  'test/solana/origin',
  'test/faults/',
  'test/console/',
  'test/solana/',
  'test/spending/',
  'test/relay/pace',
  'test/released/upgrade',
  'test/released/spending',
  'test/deploy/image',
  'test/protocols/',
  'test/webhooks/',
]

/**
 * Starts the slow files first, so that none is left to run alone at the end. Vitest does that from the times of
 * its last run, but a fresh checkout has none and would go by file size.
 */
class SlowFilesFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => {
      const position = SLOW_FILES.findIndex((start) =>
        moduleId.startsWith(`${this.ctx.config.root}/${start}`),
      )
      return position === -1 ? SLOW_FILES.length : position
    }
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b))
  }
}

export default defineConfig({
  resolve: { conditions },
  ssr: { resolve: { conditions } },
  test: {
    // Ferry follows these, and no test may go through the proxy of the person who runs it.
    env: { HTTP_PROXY: '', http_proxy: '', HTTPS_PROXY: '', https_proxy: '', NO_PROXY: '', no_proxy: '' },
    testTimeout: 180_000,
    hookTimeout: 300_000,
    sequence: { sequencer: SlowFilesFirst, setupFiles: 'list' },
    projects: [
      // Loading dependencies takes longer than most unit tests do, so their files share processes.
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['{apps,packages}/*/src/**/*.test.ts'],
          isolate: false,
          maxWorkers: availableParallelism(),
          sequence: { groupOrder: 1 },
        },
      },
      {
        extends: true,
        test: {
          name: 'system',
          include: ['test/**/*.test.ts'],
          exclude: [...defaultExclude, ...NEED_PROGRAMS, 'test/solana-validator/**'],
          provide: { kinds: ['evm', 'solana'] },
          // System tests mostly wait on other processes, so more files than cores run at once.
          maxWorkers: 8,
          setupFiles: ['test/support/spare-cpu.ts', 'test/support/one-utc-day.ts'],
          sequence: { groupOrder: 2 },
          globalSetup: 'test/support/compile-contracts.ts',
        },
      },
      {
        extends: true,
        test: {
          name: 'nodes',
          include: [...NEED_PROGRAMS, 'test/conformance/*.test.ts'],
          provide: { kinds: ['starknet'] },
          setupFiles: 'test/support/one-utc-day.ts',
          globalSetup: ['test/support/compile-contracts.ts', 'test/support/share-starknet-nodes.ts'],
          maxWorkers: 4,
          sequence: { groupOrder: 3 },
          maxConcurrency: 3,
          testTimeout: 240_000,
        },
      },
    ],
  },
})
