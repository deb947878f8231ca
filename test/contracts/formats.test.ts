import {
  addressToBytes32,
  announcementDigest,
  checkpointDigest,
  decodeMessage,
  encodeAggregationMetadata,
  encodeMessage,
  encodeMessageIdMetadata,
  formatCheckpointFile,
  messageId,
  parseCheckpointFile,
} from '@ferry/codec'
import { account, type Chain, signDigest, startChain } from '@ferry/devnet'
import { recoverSigner } from '@ferry/ism'
import fc from 'fast-check'
import { parseEventLogs } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { body, bytes32, message, samples, uint32 } from './generated.ts'

const signers = ['a', 'b', 'c'].map(account)
let chain: Chain
beforeAll(async () => {
  chain = await startChain()
})
afterAll(() => chain?.stop())

function messageIdMetadata(fields, place, keys) {
  const checkpoint = { ...place, origin: fields.origin, messageId: messageId(encodeMessage(fields)) }
  const signatures = keys.map((key) => {
    const signed = { checkpoint, signature: signDigest(key, checkpointDigest(checkpoint)) }
    return parseCheckpointFile(formatCheckpointFile(signed)).signature
  })
  return { checkpoint, signatures, bytes: encodeMessageIdMetadata({ ...checkpoint, signatures }) }
}

const place = fc.record({ merkleTreeHook: bytes32, root: bytes32, index: uint32 })

test('Message.sol reads every field, and the id, as the codec wrote them', async () => {
  const library = await chain.deploy('TestMessage')
  for (const fields of samples(message, 30)) {
    const bytes = encodeMessage(fields)
    const names = [...Object.keys(fields), 'id']
    const values = await Promise.all(names.map((name) => library.read(name, [bytes])))
    expect(Object.fromEntries(names.map((name, at) => [name, values[at]]))).toEqual({
      ...fields,
      nonce: BigInt(fields.nonce),
      id: messageId(bytes),
    })
  }
})

test('the mailbox dispatches the bytes and id that the codec predicts', async () => {
  const inputs = samples(fc.record({ destination: uint32, recipient: bytes32, body }), 20)
  for (const [nonce, input] of inputs.entries()) {
    const { logs } = await chain.mailbox.write('dispatch', [input.destination, input.recipient, input.body])
    const [dispatch, dispatchId] = parseEventLogs({ abi: chain.mailbox.abi, logs })
    const sender = addressToBytes32(chain.owner.address)
    const expected = { ...input, version: 3, nonce, origin: chain.domainId, sender }
    expect(decodeMessage(dispatch.args.message)).toEqual(expected)
    expect(dispatchId.args.messageId).toBe(messageId(encodeMessage(expected)))
  }
})

test('a multisig accepts signatures over the codec’s digest, after a trip through a checkpoint file', async () => {
  const ism = await chain.deployMultisigIsm('messageId', signers, 2)
  const inputs = samples(fc.tuple(message, place, fc.subarray(signers, { minLength: 2, maxLength: 2 })), 40)
  for (const [fields, where, keys] of inputs) {
    const { checkpoint, signatures, bytes } = messageIdMetadata(fields, where, keys)
    const verify = (metadata) => ism.read('verify', [metadata, encodeMessage(fields)])
    expect(await verify(bytes)).toBe(true)
    expect(recoverSigner(checkpointDigest(checkpoint), signatures[0])).toBe(keys[0].address.toLowerCase())
    const otherIndex = encodeMessageIdMetadata({ ...checkpoint, index: (where.index ^ 1) >>> 0, signatures })
    await expect(verify(otherIndex)).rejects.toThrow('!threshold')
  }
})

test('ValidatorAnnounce has the codec’s announcement digest', async () => {
  for (const location of ['', ...samples(fc.string({ unit: 'grapheme', maxLength: 80 }), 20)])
    expect(await chain.validatorAnnounce.read('getAnnouncementDigest', [location])).toBe(
      announcementDigest({ domain: chain.domainId, mailbox: chain.mailbox.address, location }),
    )
})

test('an aggregation finds each chosen child’s metadata, empty or not', async () => {
  const multisigs = []
  for (const signer of signers) multisigs.push(await chain.deployMultisigIsm('messageId', [signer], 1))
  const [first, last] = [await chain.deploy('NoopIsm'), await chain.deploy('NoopIsm')]
  const ism = await chain.deployAggregationIsm([first, ...multisigs, last], 2)
  const choice = fc.subarray([0, 1, 2, 3, 4], { minLength: 1, maxLength: 3 })
  const sizes = new Set()
  for (const [fields, where, chosen] of samples(fc.tuple(message, place, choice), 40)) {
    const children = ['0x', ...signers.map((key) => messageIdMetadata(fields, where, [key]).bytes), '0x']
    const metadata = encodeAggregationMetadata(
      children.map((child, at) => (chosen.includes(at) ? child : undefined)),
    )
    const passed = await ism.read('verify', [metadata, encodeMessage(fields)]).catch(() => false)
    expect(passed).toBe(chosen.length === 2)
    sizes.add(chosen.length)
  }
  expect(sizes.size).toBe(3)
})
