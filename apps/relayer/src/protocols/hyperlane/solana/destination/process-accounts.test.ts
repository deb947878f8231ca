import { isSignerRole, isWritableRole } from '@solana/kit'
import { expect, test } from 'vitest'
import { processAccounts, refusalOf } from './process-accounts.ts'

const KEYS = { payers: ['first', 'second'], identity: 'identity' }
const FIXED = {
  inbox: 'inbox',
  authority: 'authority',
  ismAuthority: 'ism authority',
  delivery: 'delivery',
  ism: 'ism',
  recipient: 'recipient',
}
const partsOf = (parts) => ({ ...FIXED, ismGetter: [], verify: [], handle: [], ...parts })
const listed = (address, flags = {}) => [{ address, signer: false, writable: false, ...flags }]
const signing = (address) => listed(address, { signer: true })

test.each([
  ['the payer in the ISM getter’s list', { ismGetter: listed('first') }, 'recipient', /payer, first/],
  ['the payer in the ISM’s list', { verify: listed('first') }, 'ism', /payer, first/],
  ['another payer in the handler’s list', { handle: listed('second') }, 'recipient', /payer, second/],
  ['the payer as the ISM', { ism: 'first' }, 'recipient', /payer, first/],
  ['a stranger’s signature for the ISM', { verify: signing('other') }, 'ism', /signature of other/],
  ['a stranger’s signature for the handler', { handle: signing('other') }, 'recipient', /signature of other/],
  [
    'the identity’s signature for the handler',
    { handle: signing('identity') },
    'recipient',
    /signature of identity/,
  ],
  [
    'an identity that signs, in the handler’s list',
    { verify: signing('identity'), handle: listed('identity') },
    'recipient',
    /identity/,
  ],
  ['a writable identity', { verify: listed('identity', { signer: true, writable: true }) }, 'ism', /write/],
])('%s is refused', (_, parts, by, problem) => {
  expect(refusalOf(partsOf(parts), KEYS)).toEqual({ by, problem: expect.stringMatching(problem) })
})

test.each([
  ['plain accounts', { handle: listed('other', { writable: true }) }, ['payer']],
  ['the identity for the ISM', { verify: signing('identity') }, ['payer', 'identity']],
  [
    'a transfer to an identity that does not sign',
    { handle: listed('identity', { writable: true }) },
    ['payer'],
  ],
  ['the authority, for which the mailbox signs', { verify: signing('ism authority') }, ['payer']],
])('%s passes', (_, parts, signers) => {
  expect(refusalOf(partsOf(parts), KEYS)).toBeUndefined()
  const accounts = processAccounts(partsOf(parts), KEYS.identity)
  expect(accounts.filter(({ role }) => isSignerRole(role)).map(({ address }) => address)).toEqual(signers)
})

test.each([
  ['3EpVCPUgyjq2MfGeCttyey6bs5zya5wjYZ2BE6yDg6bm', false],
  ['another route', true],
])('for %s, the USDC mint is writable: %s', (recipient, isWritable) => {
  const handle = listed('EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v', { writable: true })
  expect(isWritableRole(processAccounts(partsOf({ recipient, handle }), undefined).at(-1).role)).toBe(
    isWritable,
  )
})
