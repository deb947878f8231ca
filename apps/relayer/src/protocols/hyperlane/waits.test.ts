import { decodeMessage, encodeMessage, type Hex, messageId, word, ZERO_BYTES32 } from '@ferry/codec'
import { BuilderRegistry } from '@ferry/ism'
import {
  encodeAbiParameters,
  pad,
  parseAbiParameters,
  toEventSelector,
  toFunctionSelector,
  toHex,
} from 'viem'
import { expect, test } from 'vitest'
import { Transitions } from '../../core/transitions.ts'
import { waitFor } from './waits.ts'

const HOUR_MS = 3_600_000
const WEEK_MS = 7 * 24 * HOUR_MS
const [ISM, HOOK, OUTBOX] = [1, 2, 3].map((n) => toHex(n, { size: 20 }))
const ENDS = { origin: 7, sender: ZERO_BYTES32, destination: 8, recipient: ZERO_BYTES32 }
const PAYLOAD = encodeMessage({ version: 3, nonce: 0, ...ENDS, body: '0x' })
const ID = messageId(PAYLOAD)
const encode = (types, values) => encodeAbiParameters(parseAbiParameters(types), values)
const returned = (data: Hex) => ({ success: true, data })

const WITHDRAWAL = {
  topics: [
    toEventSelector('L2ToL1Tx(address,address,uint256,uint256,uint256,uint256,uint256,uint256,bytes)'),
    pad(ISM),
    ZERO_BYTES32,
    ZERO_BYTES32,
  ],
  data: encode('address, uint, uint, uint, uint, bytes', [
    HOOK,
    1n,
    1n,
    1n,
    0n,
    `0x00000000${ID.slice(2)}${word(0)}`,
  ]),
}

/** The withdrawal is the only call in Arbitrum's tree, whose root the outbox knows once `confirmed`. */
function requestAt(ageMs: number, confirmed: boolean) {
  const views = {
    [toFunctionSelector('moduleType()')]: 8,
    [toFunctionSelector('arbOutbox()')]: BigInt(OUTBOX),
    [toFunctionSelector('authorizedHook()')]: BigInt(HOOK),
    [toFunctionSelector('roots(bytes32)')]: Number(confirmed),
  }
  const proof = returned(encode('bytes32, bytes32, bytes32[]', [ID, ID, []]))
  return {
    message: decodeMessage(PAYLOAD),
    messageBytes: PAYLOAD,
    messageId: ID,
    originTransaction: ID,
    origin: {
      transactionLogs: async () => [WITHDRAWAL],
      simulate: async (_, data) =>
        data.endsWith(word(1) + word(0)) ? proof : { success: false, data: '0x' },
    },
    destination: { domain: 8, read: async (_, data) => returned(`0x${word(views[data.slice(0, 10)] ?? 0)}`) },
    mode: 'quick',
    ageMs,
  }
}

test('a 7-day Arbitrum withdrawal uses no retry, and is ready within an hour of its root', async () => {
  let now = 0
  let builds = 0
  const transitions = new Transitions(66, () => now)
  const registry = new BuilderRegistry()
  const message = { originDomain: 7, destinationDomain: 8 }
  let record = { message, seenAt: 0, wokenBy: 'timer', progress: { retries: 0, timeline: [] } }
  const build = () => registry.build(ISM, requestAt(now, now >= WEEK_MS))

  for (let result = await build(); result.status !== 'ready'; result = await build()) {
    const { state, reason, progress } = transitions.waiting(record, waitFor(result, message))
    expect([state, reason, progress.retries]).toEqual(['waiting', 'awaiting-bridge', 0])
    expect(++builds).toBeLessThan(350)
    record = { ...record, progress }
    now = progress.nextAttemptAt
  }
  expect(now - WEEK_MS).toBeGreaterThanOrEqual(0)
  expect(now - WEEK_MS).toBeLessThanOrEqual(HOUR_MS)
})
