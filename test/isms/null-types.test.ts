import { encodeWarpBody, ZERO_BYTES32 } from '@ferry/codec'
import { account, compile, sentMessages } from '@ferry/devnet'
import { pad, zeroAddress } from 'viem'
import { beforeAll, describe, expect, test } from 'vitest'
import { startIsmBed } from '../support/isms.ts'

const standIn = (name) => compile(name, 'ArbitrumStandIns')
const [ARB_SYS, NODE_INTERFACE, OUTBOX] = ['ArbSysStandIn', 'NodeInterfaceStandIn', 'OutboxStandIn'].map(
  standIn,
)

const { devnet, alpha, beta, startFerry, send, waiting, delivered, pausedIsm } = await startIsmBed()
const multisig = await devnet.multisigIsm(beta, 'messageId')
const transferOf = (amount) => encodeWarpBody({ recipient: ZERO_BYTES32, amount, extra: '0x' })
beforeAll(() => startFerry())

/** The destination's time moves only with its blocks, so a short wait lasts until this is called. */
async function passTime(seconds) {
  await beta.rpc('evm_increaseTime', [seconds])
  await beta.mine()
}

async function sendWithHook(ism, hook) {
  const recipient = pad((await beta.deployRecipient(ism)).address)
  return sentMessages(await alpha.mailbox.write('dispatch', [beta.domainId, recipient, '0x01', '0x', hook]))
}

describe.each([
  ['alone', (ism) => ism],
  ['inside an aggregation', (ism) => beta.deployAggregationIsm([multisig, ism], 2)],
])('%s', (_, wrap) => {
  test('a pausable ISM holds a message until it is unpaused', async () => {
    const ism = await pausedIsm()
    const message = await send(await wrap(ism))
    await waiting(message, 'ism-paused')
    await ism.write('unpause')
    await delivered(message)
  })

  test('a trusted relayer’s messages go from its own key, even among others', async () => {
    const ism = await beta.deploy('TrustedRelayerIsm', [beta.mailbox, devnet.relayer.address])
    const recipient = await beta.deployRecipient(await wrap(ism))
    const others = await alpha.dispatchMany({ to: beta, count: 3 })
    for (const message of await alpha.dispatchMany({ to: beta, recipient, count: 3 }))
      expect((await delivered(message)).from).toBe(devnet.relayer.address.toLowerCase())
    await devnet.waitForDelivery(others)
  })

  test('another relayer’s messages wait, and name it', async () => {
    const { address } = account('another relayer')
    const message = await send(await wrap(await beta.deploy('TrustedRelayerIsm', [beta.mailbox, address])))
    expect((await waiting(message, 'untrusted-relayer')).detail).toContain(address.toLowerCase())
  })

  test('a rate limit lets through what fits, and the rest as it refills', async () => {
    const recipient = await beta.deployRecipient(zeroAddress)
    const ism = await beta.deploy('RateLimitedIsm', [beta.mailbox, 1_000n, 2n, recipient])
    await recipient.write('setInterchainSecurityModule', [await wrap(ism)])
    const transfer = (amount) => alpha.dispatch({ to: beta, recipient, body: transferOf(amount) })
    await delivered(await transfer(900n))
    const [tooSoon, tooLarge] = [await transfer(200n), await transfer(1_001n)]
    expect((await waiting(tooSoon, 'rate-limited')).detail).toContain('exceeds the 100 ')
    expect((await waiting(tooLarge, 'rate-limited')).detail).toContain('whole capacity')
    await passTime(2)
    await delivered(tooSoon)
  })

  test('a timelock holds a message until its companion has come and its window has passed', async () => {
    const gate = await pausedIsm()
    const hook = await alpha.deploy('TimelockRouter', [alpha.mailbox, 2])
    const ism = await beta.deploy('TimelockRouter', [beta.mailbox, 2])
    await hook.write('enrollRemoteRouter', [beta.domainId, pad(ism.address)])
    await ism.write('enrollRemoteRouter', [alpha.domainId, pad(hook.address)])
    await ism.write('setInterchainSecurityModule', [gate])
    const hooks = await alpha.deployFromFactory('StaticAggregationHook', [[alpha.merkleTreeHook, hook]])
    const [message, companion] = await sendWithHook(await wrap(ism), hooks)

    expect((await waiting(message, 'timelocked')).remedy).toContain('companion')
    await gate.write('unpause')
    await delivered(companion)
    await expect
      .poll(async () => (await waiting(message, 'timelocked')).detail, { timeout: 60_000 })
      .toContain('until')
    await passTime(2)
    await delivered(message)
  })
})

test('a blacklisted message is refused', async () => {
  const [gate, ism] = [await pausedIsm(), await beta.deploy('BlacklistIsm', [beta.owner.address])]
  const both = await beta.deployAggregationIsm([gate, ism], 2)
  const [listed, unlisted] = [await send(both), await send(both)]
  await ism.write('blacklist', [[listed.id]])
  await gate.write('unpause')
  await delivered(unlisted)
  expect((await waiting(listed, 'ism-rejects')).detail).toContain('blacklist')
})

test('a bridge’s ISM holds a message until the bridge vouches for it', async () => {
  // Its executor must have code. Anvil then sends from that address.
  const executor = (await beta.deploy('NoopIsm')).address
  await beta.setBalance(executor)
  const ism = await beta.deploy('ERC5164Ism', [executor])
  const message = await send(ism)
  await waiting(message, 'awaiting-bridge')
  await ism.write('preVerifyMessage', [message.id, 0n], { from: executor })
  await delivered(message)
})

test('Arbitrum L2 to L1: a message is proved once a root that covers it is confirmed', async () => {
  const arbSys = alpha.at(ARB_SYS, pad('0x64', { size: 20 }))
  const node = alpha.at(NODE_INTERFACE, pad('0xc8', { size: 20 }))
  await alpha.installCode(arbSys.address, ARB_SYS.bytecode)
  await alpha.installCode(node.address, NODE_INTERFACE.bytecode)
  const outbox = await beta.deploy(OUTBOX)
  const ism = await beta.deploy('ArbL2ToL1Ism', [outbox])
  const hook = await alpha.deploy('ArbL2ToL1Hook', [
    alpha.mailbox,
    beta.domainId,
    pad(ism.address),
    arbSys,
    alpha.idleHook,
  ])
  await ism.write('setAuthorizedHook', [pad(hook.address)])
  const otherCalls = async (count) => {
    for (let n = 0; n < count; n++) await arbSys.write('sendTxToL1', [zeroAddress, '0x'])
  }
  const confirm = async (size) =>
    outbox.write('confirm', [(await node.read('constructOutboxProof', [size, 0n]))[1]])

  await otherCalls(2)
  const [message] = await sendWithHook(ism, hook)
  await otherCalls(8)
  await confirm(2n)
  expect((await waiting(message, 'awaiting-bridge')).remedy).toContain('challenge period')
  await confirm(9n)
  await delivered(message)
  expect(await outbox.read('isSpent', [2n])).toBe(true)
  await waiting(await send(ism), 'ism-rejects')
})
