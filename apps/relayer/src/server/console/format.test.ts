import { expect, test } from 'vitest'
import { amount, moved } from './format.ts'

const ETH = { symbol: 'ETH', decimals: 18 }
const SOL = { symbol: 'SOL', decimals: 9 }

test.each([
  ['0', ETH, '0 ETH'],
  ['1234567890000000000000', ETH, '1,234.5678 ETH'],
  ['1239000000000', ETH, '0.00000123 ETH'],
  ['5000', SOL, '0.000005 SOL'],
  ['-5000', SOL, '-0.000005 SOL'],
  ['5000', undefined, '5,000 base units'],
])('%s units of %o are %s', (units, token, text) => expect(amount(units, token)).toBe(text))

test.each([
  [{ amount: '250' }, '250 USDC'],
  [{ amount: '12345678901234567890.000001' }, '12,345,678,901,234,567,890.000001 USDC'],
  [{ tokenId: '0' }, 'USDC #0'],
  [{}, 'An unknown amount of USDC'],
])('a transfer of %o moves %s', (fields, text) => expect(moved({ symbol: 'USDC', ...fields })).toBe(text))
