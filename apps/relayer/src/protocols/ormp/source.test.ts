import { addressToBytes32, encodeMsgportCall, encodeOrmpMessage, ormpMessageHash } from '@ferry/codec'
import fc from 'fast-check'
import { bytesToHex } from 'viem'
import { expect, test } from 'vitest'
import { bodyOf, UNRELAYED } from '../../core/record.ts'
import { MESSAGE_ACCEPTED } from './contracts.ts'
import { envelopeOf, sentIn } from './source.ts'

const [CHANNEL, PORT, PEER, FROM_DAPP, TO_DAPP] = ['c', '1', '2', 'a', 'b'].map(
  (digit) => `0x${digit.repeat(40)}`,
)
const [ORIGIN, DESTINATION] = [1, 2].map((domainId) => ({
  domainId,
  chainId: `4${domainId}`,
  address: CHANNEL,
}))
const MESSAGE = {
  channel: CHANNEL,
  index: 7n,
  fromChainId: 41n,
  from: PORT,
  toChainId: 42n,
  to: PEER,
  gasLimit: 1n,
}
const bytes = fc.uint8Array({ maxLength: 200 }).map((array) => bytesToHex(array))
const portCall = (message) => encodeMsgportCall({ fromDapp: FROM_DAPP, toDapp: TO_DAPP, message })
const logOf = (message) => ({
  topics: [MESSAGE_ACCEPTED, ormpMessageHash(message)],
  data: encodeOrmpMessage(message),
})
const read = (log, origin = ORIGIN) => envelopeOf(log, origin, [ORIGIN, DESTINATION])
const partiesOf = (sender, recipient) => ({
  sender: addressToBytes32(sender),
  recipient: addressToBytes32(recipient),
})

test("any message comes back whole from its envelope, whose body is the recipient's call", () => {
  fc.assert(
    fc.property(bytes, fc.boolean(), (body, isMsgport) => {
      const message = { ...MESSAGE, encoded: isMsgport ? portCall(body) : body }
      const envelope = read(logOf(message))
      const parties = isMsgport ? partiesOf(FROM_DAPP, TO_DAPP) : partiesOf(PORT, PEER)
      expect(envelope).toMatchObject({ ...parties, nonce: 7, destinationDomain: 2 })
      expect(bodyOf(envelope)).toBe(body)
      expect(sentIn(envelope)).toMatchObject(message)
    }),
    { seed: 1 },
  )
})

test.each([
  ['the named port', PORT, portCall('0x01'), partiesOf(FROM_DAPP, TO_DAPP)],
  ['another than the named port', PEER, portCall('0x01'), partiesOf(PORT, PEER)],
  ['a port, with bytes in its padding', PORT, `${portCall('0x01').slice(0, -2)}ff`, partiesOf(PORT, PEER)],
])('whose message is a call from %s', (_, port, encoded, parties) => {
  const envelope = read(logOf({ ...MESSAGE, encoded }), { ...ORIGIN, port })
  expect(envelope).toMatchObject(parties)
  expect(sentIn(envelope).encoded).toBe(encoded)
})

test('a mangled log gives no message, and one for an unknown chain is not relayed', () => {
  const log = logOf({ ...MESSAGE, encoded: '0x01' })
  const mangled = fc.oneof(
    bytes,
    bytes.map((tail) => encodeOrmpMessage({ ...MESSAGE, encoded: `0x02${tail.slice(2)}` })),
  )
  fc.assert(
    fc.property(mangled, (data) => read({ ...log, data }) === undefined),
    { seed: 1 },
  )
  expect(read(logOf({ ...MESSAGE, encoded: '0x', toChainId: 2n ** 200n })).destinationDomain).toBe(UNRELAYED)
})
