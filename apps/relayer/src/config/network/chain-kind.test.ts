import { expect, test } from 'vitest'
import { CHAIN_KINDS } from '../../cli/chain-kinds.ts'
import { chain, loaded, problemsOf } from '../load.fixture.ts'
import { object, optional, required, scalar, section, withDefault } from '../reading/field.ts'
import { INVALID } from '../reading/place.ts'
import { decimal, integer, text } from '../reading/values.ts'
import { chainFields, nativeToken, TOLERANT } from '../schema/chain.ts'
import { commonConfig } from './chain-kind.ts'

// A third kind, whose ids are numbers that are written with no leading zeros, and whose keys belong to accounts.
const parseFelt = (written) =>
  /^0x[0-9a-f]{1,63}$/.test(written) ? `0x${written.slice(2).padStart(64, '0')}` : undefined
const felt = required(scalar('felt', parseFelt), '')
const fields = {
  ...chainFields,
  chainId: optional(text, ''),
  mailbox: felt,
  merkleTreeHook: felt,
  interchainGasPaymaster: felt,
  validatorAnnounce: felt,
  blocks: section({ estimateBlockTime: withDefault(decimal(1, 60), '6', '') }),
  index: section({ from: withDefault(integer(), '0', '') }),
  nativeToken: nativeToken(18, 'STRK'),
  signer: required(object({ type: required(text, ''), key: felt, address: felt }), ''),
}
const FELTS = {
  protocol: 'felts',
  ids: { parseAccount: parseFelt, parseTransaction: parseFelt, transactionForm: 'a felt' },
  read(place, defaults) {
    const entry = object(fields, TOLERANT).read(place)
    const common = entry === INVALID ? INVALID : commonConfig(entry, place, defaults)
    return common === INVALID ? INVALID : { ...common, reorgPeriod: 1, signers: [entry.signer] }
  },
}

const CHAIN_ID = '0x534e5f5345504f4c4941'
const stark = chain(7, {
  protocol: 'felts',
  chainId: CHAIN_ID,
  mailbox: '0x1a2',
  signer: { type: 'starkKey', key: '0x5', address: '0xacc' },
})
const setup = (relayChains, settings = {}) => ({
  kinds: [...CHAIN_KINDS, FELTS],
  files: {
    'agent.json': {
      chains: { alpha: chain(1), beta: chain(2), stark: { ...stark, ...settings } },
      blacklist: [{ senderAddress: '0xbad' }],
    },
  },
  env: { HYP_RELAYCHAINS: relayChains },
})

test('a kind brings its own ids, chain id and signers', async () => {
  const { config } = await loaded(setup('alpha,stark'))
  expect(config.chains[1]).toMatchObject({
    protocol: 'felts',
    chainId: CHAIN_ID,
    mailbox: parseFelt('0x1a2'),
    signers: [{ type: 'starkKey', address: parseFelt('0xacc') }],
  })
  expect(config.blacklist).toEqual([{ senderAddress: [parseFelt('0xbad')] }])
  expect(config.ids.parseTransaction('0x123')).toBe(parseFelt('0x123'))
})

test("a kind's form of account is a mistake where no such chain is relayed", async () => {
  expect(await problemsOf(setup('alpha,beta'))).toEqual([
    expect.stringMatching(/^blacklist .*senderAddress must be/),
  ])
})

test('a chain id that is too large for a domain does not stand in for one', async () => {
  expect(await problemsOf(setup('alpha,stark', { domainId: undefined }))).toEqual([
    expect.stringMatching(/domainId .*chainId is too large/),
  ])
})
