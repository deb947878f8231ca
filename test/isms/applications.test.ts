import { decodeMerkleRootMetadata } from '@ferry/codec'
import { account, artifact, readBody, sentMessages, startServer } from '@ferry/devnet'
import {
  concatHex,
  decodeFunctionData,
  encodeAbiParameters,
  keccak256,
  pad,
  parseAbi,
  parseAbiParameters,
  toHex,
  zeroAddress,
} from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startIsmBed } from '../support/isms.ts'

const { devnet, alpha, beta, startFerry, waiting, delivered, pausedIsm } = await startIsmBed()
beforeAll(() => startFerry({ allowPrivateGateways: true }))

async function enroll(here, there) {
  await here.write('enrollRemoteRouter', [beta.domainId, pad(there.address)])
  await there.write('enrollRemoteRouter', [alpha.domainId, pad(here.address)])
}

describe('a warp route', () => {
  const holder = account('token holder').address
  const SUPPLY = 1_000_000n

  async function deployRoute() {
    const token = await alpha.deploy('ERC20Test', ['Token', 'TKN', SUPPLY, 18])
    const collateral = await alpha.deploy('HypERC20Collateral', [token, 1n, 1n, alpha.mailbox])
    const synthetic = await beta.deploy('HypERC20', [18, 1n, 1n, beta.mailbox])
    await collateral.write('initialize', [zeroAddress, zeroAddress, alpha.owner.address])
    await synthetic.write('initialize', [0n, 'Token', 'TKN', zeroAddress, zeroAddress, beta.owner.address])
    await enroll(collateral, synthetic)
    await token.write('approve', [collateral, SUPPLY])
    const transfer = async (router, { domainId }, to, amount) =>
      sentMessages(await router.write('transferRemote', [domainId, pad(to), amount]))[0]
    return { token, collateral, synthetic, transfer }
  }

  test('tokens arrive with the right balance, there and back', async () => {
    const { token, collateral, synthetic, transfer } = await deployRoute()
    await delivered(await transfer(collateral, beta, beta.owner.address, 1_234n))
    expect(await synthetic.read('balanceOf', [beta.owner.address])).toBe(1_234n)
    await devnet.waitForDelivery(await transfer(synthetic, alpha, holder, 234n))
    expect(await token.read('balanceOf', [holder])).toBe(234n)
    expect(await token.read('balanceOf', [collateral])).toBe(await synthetic.read('totalSupply'))
  })

  test('a net-flow limit holds a withdrawal that is too large for the collateral', async () => {
    const { token, collateral, synthetic, transfer } = await deployRoute()
    await delivered(await transfer(collateral, beta, beta.owner.address, 1_000n))
    const limit = await alpha.deploy('NetFlowRateLimitedHookIsm', [
      alpha.mailbox,
      collateral,
      1_000n,
      86_400n,
    ])
    await collateral.write('setInterchainSecurityModule', [limit])
    const tooLarge = await transfer(synthetic, alpha, holder, 500n)
    await waiting(tooLarge, 'rate-limited')
    await devnet.waitForDelivery(await transfer(synthetic, alpha, holder, 50n))
    expect(await token.read('balanceOf', [holder])).toBe(50n)
  })
})

describe('an interchain account', async () => {
  const SERVICE = parseAbi(['function getCallsFromRevealMessage(bytes)'])
  /** Metadata by commitment, which ends a reveal message. */
  const reveals = new Map()
  const gateway = await startServer(async (request, response) => {
    const { args } = decodeFunctionData({ abi: SERVICE, data: JSON.parse(await readBody(request)).data })
    response.end(JSON.stringify({ data: reveals.get(`0x${args[0].slice(-64)}`) }))
  })
  afterAll(() => gateway.stop())

  const deployRouter = (chain) =>
    chain.deploy('InterchainAccountRouter', [
      chain.mailbox,
      chain.merkleTreeHook,
      chain.owner.address,
      50_000n,
      [gateway.url],
    ])
  const [here, there] = [await deployRouter(alpha), await deployRouter(beta)]
  await enroll(here, there)
  const token = await beta.deploy('ERC20Test', ['Token', 'TKN', 0n, 18])
  const mint = (amount) => [{ to: pad(token.address), value: 0n, data: token.encode('mint', [amount]) }]
  const accountFor = (ism) =>
    there.read('getLocalInterchainAccount', [alpha.domainId, alpha.owner.address, here, ism])

  test('the first call deploys the account, and the next reuses it', async () => {
    const address = await accountFor(zeroAddress)
    expect(await beta.rpc('eth_getCode', [address, 'latest'])).toBe('0x')
    for (const total of [5n, 10n]) {
      await delivered(sentMessages(await here.write('callRemote', [beta.domainId, mint(5n)]))[0])
      expect(await token.read('balanceOf', [address])).toBe(total)
    }
  })

  test('a call is routed to the ISM that its body names', async () => {
    const ism = await devnet.multisigIsm(beta, 'merkleRoot')
    const args = [beta.domainId, pad(there.address), pad(ism.address), mint(7n)]
    const [message] = sentMessages(await here.write('callRemoteWithOverrides', args))
    expect(decodeMerkleRootMetadata((await delivered(message)).metadata).leafIndex).toBe(message.leafIndex)
    expect(await token.read('balanceOf', [await accountFor(ism)])).toBe(7n)
  })

  test('a reveal waits for its commitment, and then runs the calls', async () => {
    const gate = await pausedIsm()
    const address = await accountFor(gate)
    const calls = encodeAbiParameters(parseAbiParameters('(bytes32 to, uint256 value, bytes data)[]'), [
      mint(9n),
    ])
    const secret = concatHex([keccak256(toHex('salt')), calls])
    reveals.set(keccak256(secret), concatHex([address, secret]))
    const args = [
      beta.domainId,
      pad(there.address),
      pad(gate.address),
      '0x',
      alpha.merkleTreeHook,
      pad('0x00'),
      keccak256(secret),
    ]
    const [commitment, reveal] = sentMessages(await here.write('callRemoteCommitReveal', args))

    await waiting(commitment, 'ism-paused')
    await waiting(reveal, 'awaiting-commitment')
    await gate.write('unpause')
    await delivered(reveal)
    expect(await token.read('balanceOf', [address])).toBe(9n)
  })
})

test('a message to an address with no code waits until code appears', async () => {
  const recipient = account('not deployed yet').address
  const message = await alpha.dispatch({ to: beta, recipient, body: 'early' })
  await waiting(message, 'recipient-has-no-code')
  await beta.installCode(recipient, artifact('TestRecipient').bytecode)
  await beta.mine()
  await delivered(message)
  expect(await beta.at('TestRecipient', recipient).read('lastData')).toBe(toHex('early'))
})
