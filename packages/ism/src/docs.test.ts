import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { LIMITS } from './limits.ts'

const page = readFileSync(new URL('../../../docs/isms.md', import.meta.url), 'utf8')

test('docs/isms.md gives the limits', () => {
  expect(page).toContain(`| Levels in a tree | ${LIMITS.depth} |`)
  expect(page).toContain(`| ISMs in a tree | ${LIMITS.isms} |`)
  expect(page).toContain(`| Validators in a set | ${LIMITS.validators} |`)
})

test('docs/security.md gives the bounds', () => {
  const security = readFileSync(new URL('../../../docs/security.md', import.meta.url), 'utf8')
  const { watches, watchBytes, watchedViewBytes, gatewayRate, gatewayFairRate } = LIMITS
  expect(security).toContain(
    `${watches} watches, ${watchBytes / 1_024} KiB in all, and no view over ${watchedViewBytes / 1_024} KiB`,
  )
  expect(security).toContain(`${gatewayRate} a second, ${gatewayFairRate} of them in equal shares`)
})
