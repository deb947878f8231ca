import { startDevnet } from '@ferry/devnet'
import {
  deliveryAccount,
  deployWarpRoute,
  keypair,
  NOOP_PROGRAM,
  pubkey,
  randomPubkey,
  SOL,
  STARTING_AMOUNT,
  SYSTEM_PROGRAM,
} from '@ferry/devnet/solana'
import { formatUnits } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { snapshot } from '../../apps/relayer/src/config/built-in/snapshot.ts'
import { reaches } from '../support/records.ts'

// One Ferry serves every case. Each has a recipient of its own, so they run side by side.

const identity = keypair('identity')
const TOKEN_ACCOUNT_BYTES = 170
const TABLE_PROGRAM = 'AddressLookupTab1e1111111111111111111111111'
const TOKEN_PROGRAMS = [
  'TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA',
  'TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb',
  'ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL',
]
let devnet
let alpha
let solana
let solana2
let solana3
let ferry
let table

/** A built-in chain's settings, but for those that say where this chain and its programs are. */
function builtIn(name, chain) {
  const settings = Object.entries(snapshot.chains[name].settings)
  return Object.fromEntries(settings.filter(([key]) => !(key in chain.agentConfig())))
}

beforeAll(async () => {
  devnet = await startDevnet({ solana: [{}, {}, {}] })
  ;({ alpha, solana } = devnet)
  ;[, solana2, solana3] = devnet.solanaChains
  table = solana2.addLookupTable([])
  // The official table holds what the official client's `alt create` puts in one.
  const common = [SYSTEM_PROGRAM, solana3.mailbox.inbox, NOOP_PROGRAM, ...TOKEN_PROGRAMS.map(pubkey)]
  const official = pubkey(snapshot.chains.solanamainnet.settings.mailboxProcessAlt)
  solana3.setAccount(official, TABLE_PROGRAM, solana3.data(solana3.addLookupTable(common)))
  const index = { interval: 0.2 }
  ferry = await devnet.startFerry({
    config: {
      chains: {
        solana: { ...builtIn('eclipsemainnet', solana), index, identity: { key: identity.key } },
        solana2: { index, mailboxProcessAlt: table.base58 },
        solana3: { ...builtIn('solanamainnet', solana3), index },
      },
    },
    env: { HYP_RELAYCHAINS: 'alpha,solana,solana2,solana3' },
  })
})
afterAll(async () => {
  const failed = devnet.solanaChains.flatMap((chain) => chain.audit().failed)
  await devnet.stop()
  expect(failed).toEqual([])
})

// The origin's owner has one run of nonces.
let turn = Promise.resolve()
function inTurn(task) {
  const result = turn.then(task)
  turn = result.catch(() => undefined)
  return result
}

const rent = (bytes) => solana.ledger.vm.rentExemption(bytes)
const shown = (lamports) => `${formatUnits(lamports, 9)} SOL`
const route = (from, to) => inTurn(() => deployWarpRoute(from, to))
const transfer = (here, there, wallet, amount) => inTurn(() => here.transfer(there, wallet, amount))
const send = (recipient, to = solana) => inTurn(() => alpha.dispatch({ to, recipient }))
const waits = (message, reason) => reaches(ferry, message, 'waiting', reason)
const arrives = (message) => devnet.waitForDelivery(message)
const transactionOf = ({ id }, chain = solana) =>
  chain.audit().transactions.find(({ carried }) => carried.includes(id))
const wasSent = ({ id }) => solana.audit().transactions.some(({ carried }) => carried.includes(id))
const multisig = (threshold) => ({ kind: 'multisig', validators: devnet.validators, threshold })
const aggregation = (threshold, ...modules) => ({ kind: 'aggregation', threshold, modules })

async function behind(root) {
  const ism = await solana.deployCompositeIsm(root)
  return { ism, recipient: solana.deployRecipient({ ism }) }
}

describe.concurrent('warp transfers', () => {
  test.each(['native', 'synthetic', 'collateral'])(
    'a %s transfer arrives, and its cost is known to the lamport',
    async (kind) => {
      const [here, there] = await route([alpha, 'collateral'], [solana, kind])
      const wallet = randomPubkey()
      const first = await transfer(here, there, wallet, 3n * SOL)
      await arrives(first)
      await arrives(await transfer(here, there, wallet, 7n))
      expect(await there.balanceOf(wallet)).toBe(3n * SOL + 7n)

      const record = await reaches(ferry, first, 'final')
      const { spent, fee, unitLimit, unitsConsumed } = transactionOf(first)
      expect(spent).toBeGreaterThan(fee + rent(0))
      expect(record).toMatchObject({ delivery: { by: 'ferry' }, spent: { wei: `${spent}` } })
      expect(unitLimit).toBe(Math.ceil((unitsConsumed * 110) / 100))
    },
  )

  test.each(
    ['native', 'synthetic', 'collateral'].flatMap((kind) => [
      [kind, 'eclipsemainnet', () => solana, 'legacy'],
      [kind, 'solanamainnet', () => solana3, 0],
    ]),
  )(
    'a %s transfer to a new wallet fits with four signatures and the settings of %s',
    async (kind, _, chainOf, version) => {
      const chain = chainOf()
      const [here, there] = await route([alpha, 'collateral'], [chain, kind])
      const ism = await chain.deployMultisigIsm()
      await ism.setValidators(alpha, devnet.validators, 4)
      await there.setIsm(ism)
      const wallet = randomPubkey()
      const message = await transfer(here, there, wallet, SOL)
      await arrives(message)
      expect([await there.balanceOf(wallet), transactionOf(message, chain).version]).toEqual([SOL, version])
    },
  )

  test('tokens go from one Solana chain to another and back', async () => {
    const [here, there] = await route([solana, 'collateral'], [solana2, 'synthetic'])
    await arrives(await here.transfer(there, solana2.owner, 5n * SOL))
    solana2.finalize()
    await arrives(await there.transfer(here, solana.owner, 2n * SOL))
    expect(await there.balanceOf(solana2.owner)).toBe(3n * SOL)
    expect(await here.balanceOf(solana.owner)).toBe(STARTING_AMOUNT - 3n * SOL)
  })

  test.each([
    ['is empty', () => 0n],
    ['would fall below the rent minimum', () => rent(TOKEN_ACCOUNT_BYTES) + 1n],
    ['would be left with nothing', () => rent(TOKEN_ACCOUNT_BYTES)],
  ])('a token-account payer that %s holds a transfer until it is funded', async (_, lamports) => {
    const [here, there] = await route([alpha, 'collateral'], [solana, 'synthetic'])
    solana.setBalance(there.ataPayer, lamports())
    const enough = rent(TOKEN_ACCOUNT_BYTES) + rent(0)
    const wallet = randomPubkey()
    const message = await transfer(here, there, wallet, SOL)
    const { remedy } = await waits(message, 'token-account-payer-empty')
    expect(remedy).toContain(
      `Fund ${there.ataPayer.base58} on solana, so that it has at least ${shown(enough)}`,
    )
    solana.setBalance(there.ataPayer, enough)
    await arrives(message)
    expect(await there.balanceOf(wallet)).toBe(SOL)
  })

  test('an amount below the rent minimum waits until its wallet exists', async () => {
    const [here, there] = await route([alpha, 'collateral'], [solana, 'native'])
    const wallet = randomPubkey()
    const message = await transfer(here, there, wallet, 1_000n)
    const { remedy } = await waits(message, 'below-rent-minimum')
    expect(remedy).toContain(`Send ${shown(rent(0))} to ${wallet.base58}`)
    solana.setBalance(wallet, rent(0))
    await arrives(message)
    expect(solana.balance(wallet)).toBe(rent(0) + 1_000n)
  })

  test('a route without the collateral says so', async () => {
    const [here, there] = await route([alpha, 'collateral'], [solana, 'collateral'])
    await arrives(await transfer(here, there, randomPubkey(), STARTING_AMOUNT - 1n))
    const [source] = await route([alpha, 'collateral'], [solana2, 'native'])
    await inTurn(() => source.enroll(there))
    await there.enroll(source)
    const { remedy } = await waits(await transfer(source, there, randomPubkey(), 2n), 'delivery-reverts')
    expect(remedy).toContain('collateral')
  })

  test('an oversize transaction names the accounts that a table needs, and goes once it has them', async () => {
    const [here, there] = await route([alpha, 'collateral'], [solana2, 'synthetic'])
    const ism = await solana2.deployMultisigIsm()
    await ism.setValidators(alpha, devnet.validators, 5)
    await there.setIsm(ism)
    const wallet = randomPubkey()
    const message = await transfer(here, there, wallet, SOL)
    const { detail, remedy } = await waits(message, 'transaction-too-large')
    expect(detail).toMatch(/has 12\d\d bytes, and solana2 takes 1232/)
    const [, named, entries] = /lookup table (\w+): (.*)\./.exec(remedy)
    expect(named).toBe(table.base58)

    const filled = solana2.addLookupTable(entries.split(', ').map(pubkey))
    solana2.setAccount(table, TABLE_PROGRAM, solana2.data(filled))
    await arrives(message)
    expect(transactionOf(message, solana2).lookupTables).toEqual([table.base58])
    expect(await there.balanceOf(wallet)).toBe(SOL)
  })
})

describe.concurrent('ISMs', () => {
  test('the test ISM holds a message until it accepts', async () => {
    const ism = await solana.deployTestIsm()
    ism.setAccept(false)
    const message = await send(solana.deployRecipient({ ism }))
    expect((await waits(message, 'delivery-reverts')).detail).toContain(`in program ${ism.base58}`)
    ism.setAccept(true)
    await arrives(message)
  })

  test('a multisig wakes its messages when its validators change', async () => {
    const ism = await solana.deployMultisigIsm()
    await ism.setValidators(alpha, [{ address: `0x${'12'.repeat(20)}` }], 1)
    const message = await send(solana.deployRecipient({ ism }))
    await waits(message, 'awaiting-signatures')
    await ism.setValidators(alpha, devnet.validators, 2)
    await arrives(message)
  })

  test('nested aggregations take only the children that can pass', async () => {
    const rejects = { kind: 'test', accept: false }
    const stranger = { kind: 'trustedRelayer', relayer: randomPubkey() }
    const inner = aggregation(2, rejects, multisig(2), { kind: 'test', accept: true })
    const { recipient } = await behind(aggregation(2, stranger, inner, { kind: 'pausable', paused: false }))
    const message = await send(recipient)
    await arrives(message)
    expect(transactionOf(message).signers).toEqual([solana.relayer.base58])
  })

  test('the identity co-signs for a trusted relayer node, and only its own', async () => {
    const { ism, recipient } = await behind({ kind: 'trustedRelayer', relayer: solana.relayer })
    const message = await send(recipient)
    await waits(message, 'untrusted-relayer')
    ism.setRoot(aggregation(2, { kind: 'trustedRelayer', relayer: identity }, multisig(1)))
    const record = await reaches(ferry, message, 'final')
    const { signers, spent } = transactionOf(message)
    expect([signers, record.spent.wei]).toEqual([[solana.relayer.base58, identity.base58], `${spent}`])
  })

  test('a pause holds a message until it is lifted', async () => {
    const { ism, recipient } = await behind(aggregation(2, { kind: 'pausable', paused: true }, multisig(1)))
    const message = await send(recipient)
    expect((await waits(message, 'ism-rejects')).detail).toContain(ism.base58)
    ism.setPaused(false)
    await arrives(message)
  })

  test('a routing node holds a message until its origin has a route', async () => {
    const { ism, recipient } = await behind({ kind: 'routing' })
    const message = await send(recipient)
    await waits(message, 'no-route')
    await ism.setRoute(alpha, aggregation(2, multisig(2), { kind: 'trustedRelayer', relayer: identity }))
    await arrives(message)
    await arrives(await send(recipient))
  })

  test.each([
    ['multisig', () => solana.multisigIsm],
    ['test ISM', () => solana.testIsm],
    ['composite', () => solana.deployCompositeIsm(multisig(1))],
  ])('a fallback node passes through a %s, and then through a route', async (_, fallback) => {
    const { ism, recipient } = await behind({ kind: 'fallbackRouting', fallback: await fallback() })
    await arrives(await send(recipient))
    await ism.setRoute(alpha, { kind: 'trustedRelayer', relayer: identity })
    const routed = await send(recipient)
    await arrives(routed)
    expect(transactionOf(routed).signers).toContain(identity.base58)
  })

  test('amount routing and a rate limit judge each transfer', async () => {
    const [here, there] = await route([alpha, 'collateral'], [solana, 'synthetic'])
    const lower = { kind: 'rateLimited', capacity: 10n * SOL, recipient: there }
    const upper = { kind: 'trustedRelayer', relayer: identity }
    await there.setIsm(
      await solana.deployCompositeIsm({ kind: 'amountRouting', threshold: 20n * SOL, lower, upper }),
    )
    const wallet = randomPubkey()
    const [small, large] = [
      await transfer(here, there, wallet, 8n * SOL),
      await transfer(here, there, wallet, 20n * SOL),
    ]
    await arrives([small, large])
    expect([small, large].map((message) => transactionOf(message).signers.length)).toEqual([1, 2])

    await reaches(ferry, small, 'final')
    const overLimit = await transfer(here, there, wallet, 8n * SOL)
    await waits(overLimit, 'ism-rejects')
    solana.advanceTime(86_400)
    solana.finalize()
    await ferry.post('/v1/messages/retry', { ids: [overLimit.id] })
    await arrives(overLimit)
    expect(await there.balanceOf(wallet)).toBe(36n * SOL)
  })
})

describe.concurrent('recipients', () => {
  const payer = () => [{ account: solana.relayer, writable: true }]
  const signer = () => [{ account: randomPubkey(), signer: true }]
  const withIsm = (verifyAccounts) => ({ ism: solana.deployScriptedIsm({ verifyAccounts }) })

  test.each([
    ['the handler names the payer', () => ({ handleAccounts: payer() })],
    ['the ISM getter names the payer', () => ({ ismAccounts: payer() })],
    ['the ISM names the payer', () => withIsm(payer())],
    ['the handler asks for a signer', () => ({ handleAccounts: signer() })],
    ['the ISM getter asks for a signer', () => ({ ismAccounts: signer() })],
    ['the ISM asks for a signer', () => withIsm(signer())],
    ['the handler asks for the identity', () => ({ handleAccounts: [{ account: identity, signer: true }] })],
  ])('nothing is sent when %s', async (_, script) => {
    const recipient = solana.deployRecipient(script())
    const message = await send(recipient)
    await waits(message, 'unsafe-accounts')
    expect(wasSent(message)).toBe(false)
    recipient.behave({})
    await arrives(message)
  })

  test('a message waits for its recipient to be deployed', async () => {
    const recipient = randomPubkey()
    const message = await send(recipient)
    expect((await waits(message, 'recipient-has-no-code')).detail).toContain(recipient.base58)
    solana.addProgram(solana.data(solana.deployRecipient()), recipient)
    await arrives(message)
  })

  test('lamports at a delivery’s address do not make it delivered', async () => {
    const recipient = solana.deployRecipient({ error: 5 })
    const message = await send(recipient)
    solana.setBalance(await deliveryAccount(solana.mailbox, message.id), rent(0))
    expect((await waits(message, 'delivery-reverts')).detail).toContain('custom error 5')
    recipient.behave({})
    expect((await reaches(ferry, message, 'final')).delivery.by).toBe('ferry')
  })
})
