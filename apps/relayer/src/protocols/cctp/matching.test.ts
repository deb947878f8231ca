import { addressToBytes32, encodeCctpV2Burn, encodeCctpV2Message, ZERO_BYTES32 } from '@ferry/codec'
import fc from 'fast-check'
import { toHex } from 'viem'
import { expect, test } from 'vitest'
import { matchEntry } from './matching.ts'

const origin = {
  domain: 0,
  messageTransmitter: `0x${'11'.repeat(20)}`,
  tokenMessenger: `0x${'22'.repeat(20)}`,
}
const parties = { burnToken: ZERO_BYTES32, mintRecipient: ZERO_BYTES32, messageSender: ZERO_BYTES32 }

/** As emitted, or with a nonce as Circle signs it. */
function burn(amount, nonce = 0, sender = origin.tokenMessenger) {
  const filled = BigInt(nonce)
  return encodeCctpV2Message({
    sourceDomain: 0,
    destinationDomain: 1,
    nonce: toHex(nonce, { size: 32 }),
    sender: addressToBytes32(sender),
    recipient: ZERO_BYTES32,
    destinationCaller: ZERO_BYTES32,
    minFinalityThreshold: 1_000,
    finalityThresholdExecuted: nonce && 1_000,
    body: encodeCctpV2Burn({
      ...parties,
      amount,
      maxFee: 9n,
      feeExecuted: filled,
      expirationBlock: filled,
      hookData: '0x',
    }),
  })
}
const complete = (message) => ({ status: 'complete', message, attestation: '0x01' })

test('a burn gets its own attestation or none, whatever the API has not listed or signed yet', () => {
  const sent = fc.record({
    amount: fc.bigInt(1n, 3n),
    stage: fc.constantFrom('unlisted', 'pending', 'complete'),
  })
  fc.assert(
    fc.property(fc.array(sent, { minLength: 1, maxLength: 5 }), (burns) => {
      const emitted = burns.map(({ amount }) => burn(amount))
      const entries = burns.flatMap(({ amount, stage }, at) =>
        stage === 'unlisted'
          ? []
          : [stage === 'pending' ? { status: 'pending' } : complete(burn(amount, at + 1))],
      )
      for (const [at, { amount, stage }] of burns.entries()) {
        const match = matchEntry(entries, emitted, at, origin)
        const twins = burns.filter((other) => other.amount === amount)
        const isCertain = entries.length === burns.length || twins.every((twin) => twin.stage === 'complete')
        expect(match).toMatchObject(
          stage === 'complete' && isCertain ? { message: burn(amount, at + 1) } : { status: 'pending' },
        )
      }
    }),
    { seed: 7, numRuns: 150 },
  )
})

test("only a burn's body may differ from what was emitted", () => {
  const app = `0x${'33'.repeat(20)}`
  expect(matchEntry([complete(burn(1n, 1, app))], [burn(1n, 0, app)], 0, origin)).toEqual({
    status: 'different',
  })
  expect(matchEntry([complete('0x1234')], [burn(1n)], 0, origin)).toEqual({ status: 'different' })
})
