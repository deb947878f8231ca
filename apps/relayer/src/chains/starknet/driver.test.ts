import { encodeMessage, messageId, ZERO_BYTES32 } from '@ferry/codec'
import { expect, onTestFinished, test } from 'vitest'
import { StarknetHyperlane } from '../../protocols/hyperlane/starknet/contracts.ts'
import { messageFelts } from '../../protocols/hyperlane/starknet/wire.ts'
import { StarknetDriver } from './driver.ts'
import { padded, selector, toRpc } from './felts.ts'

const MAILBOX = padded(0xa1n)
const QUIET = { warn() {}, info() {}, child: () => QUIET }
const failure = (code, message = '') => ({ error: { code, message } })

const ends = { sender: ZERO_BYTES32, destination: 2, recipient: ZERO_BYTES32 }
const payloadOf = (nonce) => encodeMessage({ version: 3, nonce, origin: 1, ...ends, body: '0x00' })
const dispatch = (nonce, changes = {}) => ({
  from_address: toRpc(MAILBOX),
  keys: [toRpc(selector('Dispatch'))],
  data: [0n, 0n, 2n, 0n, 0n, ...messageFelts(payloadOf(nonce))].map(toRpc),
  block_number: nonce,
  block_hash: '0xb',
  transaction_hash: toRpc(nonce),
  ...changes,
})

/** Each node is its methods by their short names. One that gives no `error` has given its result. */
function driverOn(nodes) {
  const usual = { chainId: () => '0x1', blockNumber: () => 100, specVersion: () => '0.9.0' }
  const transport = async (_agent, { origin, body }) => {
    const { method, params } = JSON.parse(body)
    const answer = { ...usual, ...nodes[new URL(origin).host] }[method.replace('starknet_', '')](params[0])
    const reply = answer.error ? answer : { result: answer }
    return { outcome: 'response', status: 200, headers: {}, body: JSON.stringify(reply) }
  }
  const config = {
    name: 'stark',
    mailbox: MAILBOX,
    rpcUrls: Object.keys(nodes).map((host) => ({ url: `http://${host}`, headers: {} })),
    rpcConsensusType: 'fallback',
    blockTimeMs: 1_000,
    index: {},
  }
  const driver = new StarknetDriver(config, QUIET, undefined, transport)
  onTestFinished(() => driver.close())
  new StarknetHyperlane(driver.chain).index({ onAnnouncement() {} })
  return driver
}

async function read(nodes, span = { from: 0, to: 9 }, end = 'oldest') {
  const { from, to, events } = await driverOn(nodes).source.read(span, { end })
  return { from, to, ids: events.map(({ event }) => event.message.id) }
}
const idsOf = (...nonces) => nonces.map((nonce) => messageId(payloadOf(nonce)))

/** Serves these pages, under tokens that no other node takes. */
const paging = (name, pages) => ({
  getEvents({ continuation_token = `${name}0` }) {
    const at = Number(continuation_token.replace(name, ''))
    if (!Array.isArray(pages[at])) return pages[at] ?? failure(33)
    return { events: pages[at], continuation_token: at + 1 < pages.length ? `${name}${at + 1}` : undefined }
  },
})

test('pages are followed past an empty one, and events that are another’s or mangled are left out', async () => {
  const strangers = [dispatch(7, { from_address: '0xbad' }), dispatch(8, { data: ['0x1'] }), dispatch(10)]
  const node = paging('a', [[dispatch(1)], [], strangers, [dispatch(2)]])
  expect((await read({ node })).ids).toEqual(idsOf(1, 2))
})

test('when an endpoint fails between two pages, the next one starts from its own first page', async () => {
  const first = paging('a', [[dispatch(1)], failure(-32603)])
  const second = paging('b', [[dispatch(1)], [dispatch(2)]])
  expect((await read({ first, second })).ids).toEqual(idsOf(1, 2))
})

test('an endpoint that is behind is not believed when it has no events', async () => {
  const behind = { ...paging('a', [[]]), blockNumber: () => 8 }
  await expect(read({ behind })).rejects.toMatchObject({ kind: 'unknown-block' })
  expect((await read({ behind, other: paging('b', [[dispatch(9)]]) })).ids).toEqual(idsOf(9))
})

test('limits on the page and on the range are learnt', async () => {
  const getEvents = ({ chunk_size, from_block, to_block }) => {
    if (chunk_size > 100) return failure(31, 'Requested page size is too big')
    if (to_block.block_number - from_block.block_number >= 3) return failure(-32602, 'Not on this plan')
    return { events: [dispatch(to_block.block_number)] }
  }
  expect(await read({ node: { getEvents } }, { from: 0, to: 9 }, 'newest')).toEqual({
    from: 8,
    to: 9,
    ids: idsOf(9),
  })
})

test('a node that pages for ever is given up on', async () => {
  let pages = 0
  const node = { getEvents: () => ({ events: [], continuation_token: `${pages++}` }) }
  await expect(read({ node }, { from: 1, to: 1 })).rejects.toMatchObject({ kind: 'range' })
})

test('a pre-confirmed or unknown transaction is not mined', async () => {
  for (const receipt of [{ finality_status: 'PRE_CONFIRMED', block_number: 5 }, failure(29)]) {
    const { source } = driverOn({ node: { getTransactionReceipt: () => receipt } })
    expect(await source.transaction(padded(1n))).toBeUndefined()
  }
})

test.each([
  ['an account’s transaction', { type: 'INVOKE', sender_address: '0xabc' }, padded(0xabcn)],
  ['a message from L1', { type: 'L1_HANDLER' }, undefined],
  ['an unknown transaction', failure(29), undefined],
])('the sender of %s', async (_, reply, sender) => {
  const { source } = driverOn({ node: { getTransactionByHash: () => reply } })
  expect(await source.senderOf(padded(1n))).toBe(sender)
})

test('the account’s nonce tells a used nonce from one that is ahead', async () => {
  const { tx } = driverOn({ node: { addInvokeTransaction: () => failure(52), getNonce: () => '0x5' } })
  const refusal = (nonce) =>
    tx.broadcast({ invoke: { sender_address: '0x1', nonce } }).catch(({ kind }) => kind)
  expect([await refusal('0x4'), await refusal('0x6')]).toEqual(['nonce-low', 'nonce-high'])
})

test.each([
  [['0.9.0'], undefined],
  [['0.8.1', '0.10.2'], undefined],
  [[failure(-32601)], undefined],
  [['0.8.1', failure(-32601)], 'rpc-version-unsupported'],
  [['0.11.0'], 'rpc-version-unsupported'],
])('endpoints of versions %j hold messages with %s', async (versions, reason) => {
  const nodes = Object.fromEntries(
    versions.map((version, at) => [`node${at}`, { specVersion: () => version }]),
  )
  expect((await driverOn(nodes).chain.versions.wait())?.reason).toBe(reason)
})
