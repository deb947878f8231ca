// A config of its own, so that no other use of Vitest starts the validator.
import { defineConfig } from 'vitest/config'
import common from '../../vitest.config.js'

export default defineConfig({
  ...common,
  test: {
    env: common.test.env,
    provide: { kinds: ['solana-validator'] },
    include: ['test/{conformance,solana-validator}/*.test.ts'],
    globalSetup: ['test/support/compile-contracts.ts', 'test/solana-validator/start-validator.ts'],
    setupFiles: 'test/support/one-utc-day.ts',
    // The tests mostly wait for slots.
    maxWorkers: 4,
    maxConcurrency: 5,
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
})
