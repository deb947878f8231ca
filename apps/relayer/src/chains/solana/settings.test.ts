import { generateKeyPairSync } from 'node:crypto'
import { base58 } from '@scure/base'
import { expect, test } from 'vitest'
import { chain, KEY, load, loaded, problemsOf } from '../../config/load.fixture.ts'
import { BASE58_IDS } from './ids.ts'

const filled = (byte, length = 32) => Buffer.alloc(length, byte)
const account = (byte) => base58.encode(filled(byte))
const hex = (bytes) => `0x${bytes.toString('hex')}`

const { d, x } = generateKeyPairSync('ed25519').privateKey.export({ format: 'jwk' })
const seed = Buffer.from(d, 'base64url')
const keypair = Buffer.concat([seed, Buffer.from(x, 'base64url')])
const damaged = Buffer.concat([seed, filled(9)])

const SOLANA = {
  protocol: 'sealevel',
  domainId: 7,
  blocks: { confirmations: 1, estimateBlockTime: 0.4, reorgPeriod: 0 },
  index: { from: 1, mode: 'sequence', chunk: 20 },
  mailbox: account(1),
  merkleTreeHook: account(1),
  interchainGasPaymaster: account(2),
  validatorAnnounce: account(3),
  rpcUrls: [{ http: 'http://127.0.0.1:1' }],
}

const setup = (settings = {}, env = {}, files = {}) => ({
  files: { 'agent.json': { chains: { alpha: chain(1), solana: { ...SOLANA, ...settings } } }, ...files },
  env: { HYP_RELAYCHAINS: 'solana,alpha', ...env },
})
const solanaOf = async (...args) => (await loaded(setup(...args))).config.chains[0]

test('an entry of the official shape loads, and an EVM chain beside it gains no key', async () => {
  const { config } = await loaded(
    setup({
      identity: { type: 'hexKey', key: account(4) },
      mailboxProcessAlt: account(5),
      processAltOverrides: JSON.stringify([
        { matchingList: [{ recipientAddress: account(6) }], addressLookupTable: account(7) },
      ]),
      priorityFeeOracle: { type: 'helius', url: 'http://127.0.0.1:2/?api-key=secret', feeLevel: 'veryhigh' },
      transactionSubmitter: { type: 'jito', urls: 'http://127.0.0.1:3,http://127.0.0.1:4' },
      urReveal: { programId: account(8) },
    }),
  )
  expect(config.chains[0]).toMatchObject({
    mailbox: hex(filled(1)),
    reorgPeriod: 'finalized',
    nativeToken: { decimals: 9, symbol: 'SOL' },
    signers: [{ type: 'hexKey', key: KEY }],
    sealevel: {
      identity: hex(filled(4)),
      mailboxProcessAlts: [hex(filled(5))],
      processAltOverrides: [
        { matchingList: [{ recipientAddress: [hex(filled(6))] }], addressLookupTables: [hex(filled(7))] },
      ],
      priorityFeeOracle: { type: 'helius', feeLevel: 'veryHigh' },
      priorityFeePercent: 110,
      maxPriorityFee: 1_000_000n,
      transactionSubmitter: {
        type: 'jito',
        urls: [{ url: 'http://127.0.0.1:3/' }, { url: 'http://127.0.0.1:4/' }],
      },
    },
  })
  expect(config.chains[1]).not.toHaveProperty('sealevel')
})

test.each([
  ['a seed in hex', { key: hex(seed) }],
  ['a seed in base58', { key: base58.encode(seed) }],
  ['a keypair in base58', { key: base58.encode(keypair) }],
  ['a keypair file', { path: 'id.json' }],
])('a signer may be %s', async (_, signer) => {
  const { signers } = await solanaOf({ signer }, {}, { 'id.json': [...keypair] })
  expect(signers).toEqual([{ type: 'hexKey', key: hex(seed) }])
})

test('a command that sends nothing needs no keypair file', async () => {
  expect((await load({ ...setup({ signer: { path: 'absent.json' } }), needsSigner: false })).ok).toBe(true)
})

test('the SVM variables apply where the chain is silent, and a constant price is not capped unasked', async () => {
  const env = { SVM_MAX_PRIORITY_FEE: '5', SVM_PRIORITY_FEE_NUMERATOR: '150' }
  expect((await solanaOf({}, env)).sealevel).toMatchObject({ maxPriorityFee: 5n, priorityFeePercent: 150 })
  expect((await solanaOf({ maxPriorityFee: 9 }, env)).sealevel.maxPriorityFee).toBe(9n)
  expect((await solanaOf({ priorityFeeOracle: { fee: 2_000_000 } })).sealevel.maxPriorityFee).toBe(2_200_000n)
})

test('a list of tables takes the place of a single one', async () => {
  const tables = [account(7), account(8)]
  const override = { matchingList: [{}], addressLookupTable: account(5), addressLookupTables: tables }
  const { sealevel } = await solanaOf(
    { mailboxProcessAlt: account(5), processAltOverrides: [override] },
    { HYP_CHAINS_SOLANA_MAILBOXPROCESSALTS: JSON.stringify(tables) },
  )
  const wanted = [hex(filled(7)), hex(filled(8))]
  expect(sealevel).toMatchObject({
    mailboxProcessAlts: wanted,
    processAltOverrides: [{ addressLookupTables: wanted }],
  })
})

test.each([
  [undefined, { type: 'recent' }],
  [{ fee: 0 }, { type: 'constant', fee: 0n }],
  [{ type: 'constant' }, { type: 'constant', fee: 0n }],
])('the oracle %j is %o', async (priorityFeeOracle, oracle) => {
  expect((await solanaOf({ priorityFeeOracle })).sealevel.priorityFeeOracle).toEqual(oracle)
})

test('built-in Solana has the official table, which the operator may replace', async () => {
  const tablesWith = async (more) => {
    const env = {
      CONFIG_FILES: undefined,
      HYP_RELAYCHAINS: 'solanamainnet,eclipsemainnet',
      HYP_DRYRUN: 'true',
      ...more,
    }
    const { chains } = (await loaded({ env })).config
    return chains.map(({ sealevel }) => sealevel.mailboxProcessAlts.map(BASE58_IDS.showAccount))
  }
  expect(await tablesWith({})).toEqual([['5iPyGCTQ2xHaCxv9A8GDJzt2tHWL8t9FK8UwG3KoQsYo'], []])
  expect(await tablesWith({ HYP_CHAINS_SOLANAMAINNET_MAILBOXPROCESSALTS: '[]' })).toEqual([[], []])
})

const KMS = {
  HYP_DEFAULTSIGNER_KEY: undefined,
  HYP_DEFAULTSIGNER_ID: 'alias/a',
  HYP_DEFAULTSIGNER_REGION: 'us-east-1',
}

test.each([
  [/mailbox .*32 bytes in base58/, { mailbox: 'E588' }],
  [/mailbox .*is an EVM address/, { mailbox: hex(filled(1, 20)) }],
  [/signer.key .*is damaged/, { signer: { key: base58.encode(damaged) } }],
  [/signer.path .*cannot be read \(ENOENT\)/, { signer: { path: 'absent.json' } }],
  [/signer.path .*holds no keypair/, { signer: { path: 'agent.json' } }],
  [/signer.path .*is a key/, { signer: { path: base58.encode(keypair) } }],
  [/signer.type .*cannot sign on a sealevel chain/, { signer: { type: 'aws' } }],
  [/signer .*KMS.*HYP_CHAINS_SOLANA_SIGNER_KEY/, {}, KMS],
  [/identity .*is also a payer/, { identity: { key: KEY } }],
  [/priorityFeeOracle.url .*is missing/, { priorityFeeOracle: { type: 'helius' } }],
  [/maxPriorityFee \(SVM_MAX_PRIORITY_FEE\): is not valid/, {}, { SVM_MAX_PRIORITY_FEE: 'lots' }],
  [/addressLookupTables .*is missing/, { processAltOverrides: [{ matchingList: [{}] }] }],
  [/cctp .*only between EVM chains/, { cctp: { domain: 5 } }],
])('%s', async (problem, settings, env = {}) => {
  const problems = await problemsOf(setup(settings, env))
  expect(problems).toEqual([expect.stringMatching(problem)])
  expect(problems[0]).not.toMatch(/\w{43}/)
})

test('addressBlacklist takes base58', async () => {
  const { config } = await loaded(setup({}, { HYP_ADDRESSBLACKLIST: `${account(6)},0xdead` }))
  expect(config.addressBlacklist).toEqual(['06'.repeat(32), 'dead'])
})

test('a transaction id is 32 or 64 bytes, in hex or base58', () => {
  for (const bytes of [filled(0xab), filled(0xab, 64), filled(0, 64), keypair])
    for (const text of [hex(bytes), ...(bytes.some(Boolean) ? [base58.encode(bytes)] : [])])
      expect(BASE58_IDS.parseTransaction(text)).toBe(hex(bytes))
  for (const text of ['', hex(filled(1, 20)), base58.encode(filled(1, 48)), `${account(1)}0`])
    expect(BASE58_IDS.parseTransaction(text)).toBeUndefined()
})
