import * as solana from '@ferry/devnet/solana'
import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { CHANGED_IN_AGAVE_4, REQUESTS } from './requests.ts'

// The same transactions land on the validator and on the devnet's stand-in. Then each gets the same requests.

const { computeUnitLimit, computeUnitPrice, GENESIS_TABLE, NOOP_PROGRAM, SOL, transfer } = solana

/** Each node has its own blocks and version, so only the types of these fields can agree. */
const OWN_FIELDS = [
  ...['slot', 'contextSlot', 'absoluteSlot', 'parentSlot', 'slotIndex', 'epoch', 'transactionCount'],
  ...['blockHeight', 'lastValidBlockHeight', 'blockTime', 'blockhash', 'previousBlockhash'],
  ...['apiVersion', 'solana-core', 'feature-set'],
]
/** Fields that the stand-in leaves out. Ferry reads none of them. */
const NOT_MODELLED = ['preTokenBalances', 'postTokenBalances', 'costUnits', 'loadedAccountsDataSize']

/** In lamports a byte. The stand-in's own is mainnet's, which is lower. */
const TEST_VALIDATOR_RENT = 6_960n

const payer = solana.keypair()
const wallet = solana.randomPubkey()
const nodes = {}
let standIn

/** Sends what the requests ask about, and gives the transactions by name. */
async function land(cluster, setUp, dispatch) {
  const send = (instructions, options) => cluster.send(instructions, { payer, ...options })
  await cluster.setBalance(payer, 10n * SOL)
  const bid = [computeUnitLimit(10_000), computeUnitPrice(2_000_000n)]
  return {
    init: await send(setUp),
    dispatched: await send([dispatch]),
    paid: await send([...bid, transfer(payer, wallet, SOL)]),
    failed: await send([...bid, transfer(payer, wallet, 100n * SOL)], { mayFail: true }),
    versioned: await send([transfer(payer, GENESIS_TABLE.entries[0], 0n)], { lookupTable: GENESIS_TABLE }),
  }
}

async function describeNode(cluster, mailbox, sent) {
  await cluster.finalize()
  const { slot } = await cluster.rpc('getTransaction', [sent.paid.signature])
  const names = Object.entries(sent).flatMap(([name, { bytes, signatures, message }]) => [
    ...[bytes.toString('base64'), ...signatures.map(solana.toBase58)].map((own) => [own, name]),
    [message.recentBlockhash, 'blockhash'],
  ])
  return { cluster, names, payer, wallet, mailbox, sent, slot }
}

beforeAll(async () => {
  const real = new solana.RealCluster(inject('solanaValidator'))
  standIn = await solana.SolanaChain.start()
  standIn.ledger.vm.setRent(TEST_VALIDATOR_RENT)
  const setUp = []
  const both = {
    owner: payer,
    addProgram: (elf, address) => standIn.addProgram(elf, real.addProgram(elf, address)),
    setUp: (...instructions) => setUp.push(...instructions),
  }
  const mailbox = await solana.deployMailbox(both, 7, wallet)
  const envelope = { destination: 1, recipient: wallet, body: Buffer.alloc(100, 7) }
  const dispatch = await solana.dispatch(mailbox, payer, envelope)
  standIn.addLookupTable(GENESIS_TABLE.entries, GENESIS_TABLE)
  for (const program of [mailbox, NOOP_PROGRAM]) standIn.setBalance(program, await real.balance(program))

  nodes.validator = await describeNode(real, mailbox, await land(real, setUp, dispatch))
  nodes.standIn = await describeNode(standIn, mailbox, await land(standIn, setUp, dispatch))
  standIn.pause()
})
afterAll(() => standIn.stop())

/** A node's reply, with names in place of what differs from one ledger to another. */
async function replyOf(node, requestFor) {
  const { blockhash } = (await node.cluster.rpc('getLatestBlockhash')).value
  const { method, params, http, compare = (result) => result } = requestFor({ ...node, blockhash })
  const response = await fetch(node.cluster.url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
    ...http,
  })
  let text = await response.text()
  if (!response.ok || !text) return { status: response.status }
  for (const [own, name] of node.names) text = text.replaceAll(own, `<${name}>`)
  return JSON.parse(text, (key, value) => {
    if (NOT_MODELLED.includes(key)) return undefined
    if (key === 'result') return compare(value)
    return OWN_FIELDS.includes(key) && value !== null ? typeof value : value
  })
}

test.each(Object.entries(REQUESTS))('%s', async (_, request) => {
  expect(await replyOf(nodes.standIn, request)).toEqual(await replyOf(nodes.validator, request))
})

test.each(Object.entries(CHANGED_IN_AGAVE_4))('%s gets the answer of Agave 4', async (_, difference) => {
  const { request, before, after } = difference
  const version = Number.parseInt((await nodes.validator.cluster.rpc('getVersion'))['solana-core'], 10)
  expect(await replyOf(nodes.validator, request)).toMatchObject(version < 4 ? before : after)
  expect(await replyOf(nodes.standIn, request)).toMatchObject(after)
})
