// What only Starknet has. The conformance suite has the rest.
import { startDevnet, startProxy, waitFor } from '@ferry/devnet'
import { registryWithRoute } from '@ferry/devnet/solana'
import { deployWarpRoute, ETH, GAS_PRICE, u256 } from '@ferry/devnet/starknet'
import { pad, toHex } from 'viem'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { openTerminal } from '../cli/terminal.ts'
import { reaches } from '../support/records.ts'
import { registryOf, tokenOf } from '../support/route-files.ts'

const ODD_BODIES = [
  '0x',
  '0x00',
  '0x0000ff',
  `0x${'00'.repeat(16)}`,
  `0x00${'ab'.repeat(16)}`,
  `0x${'cd'.repeat(31)}00`,
  // With the header, these end just before and just at the end of a block of Keccak.
  `0x${'ef'.repeat(58)}`,
  `0x${'ef'.repeat(59)}`,
]
const BLACKLISTED = '0xabc'
const MUST_PAY = pad('0xbeef', { size: 20 })

let devnet
let alpha
let starknet
let endpoint
let terminal

beforeAll(async () => {
  devnet = await startDevnet({ starknet: {}, solana: [{}] })
  ;({ alpha, starknet } = devnet)
  endpoint = await devnet.proxy(starknet)
  terminal = await openTerminal(devnet)
}, 400_000)
afterAll(() => devnet?.stop())

const unpadded = (hex) => toHex(BigInt(hex))
const send = (recipient, body = 'Hello') => alpha.dispatch({ to: starknet, recipient, body })
const sendThrough = async (ism) => send(await starknet.deployRecipient(ism))
const multisig = (kind) => starknet.deployMultisigIsm(kind, devnet.validators.slice(0, 3), 2)
const trusting = () => starknet.deploySwitchableRecipient(starknet.noopIsm)
const carrying = async ({ id }, account = starknet.relayer) =>
  (await starknet.paidBy(account)).filter(({ carried }) => carried.includes(id))

async function funded(options?) {
  const account = await starknet.deployAccount(options)
  await starknet.setBalance(account)
  return account
}

function fault(change, method) {
  const rule = endpoint.add(change, { method })
  onTestFinished(() => rule.remove())
  return rule
}

/** Settings for Starknet and alpha alone. */
const setup = (stark = {}, config = {}) => ({
  config: { ...config, chains: { stark } },
  env: { HYP_RELAYCHAINS: 'alpha,stark' },
})

describe('one relayer', () => {
  let ferry
  beforeAll(async () => {
    const index = { interval: 0.3 }
    const mustPay = { type: 'minimum', payment: 1, matchingList: [{ recipientAddress: MUST_PAY }] }
    ferry = await devnet.startFerry({
      config: {
        chains: { alpha: { index }, stark: { index, mailbox: unpadded(starknet.mailbox.address) } },
        blacklist: [{ recipientAddress: BLACKLISTED }],
        gasPaymentEnforcement: [mustPay, { type: 'none' }],
      },
      env: { HYP_RELAYCHAINS: 'alpha,stark,solana' },
    })
  })
  afterAll(() => ferry.killGroup())

  test('odd bodies keep their ids, in both directions', async () => {
    const recipient = await starknet.deployRecipient(starknet.noopIsm)
    const outbound = await starknet.dispatchTogether(ODD_BODIES.map((body) => ({ to: alpha, body })))
    const inbound = []
    for (const body of ODD_BODIES) inbound.push(await send(recipient, body))
    // A leaf has the id that the Cairo mailbox worked out, and each mailbox works it out again to deliver.
    expect(outbound.map(({ leafIndex }) => leafIndex)).toEqual(outbound.map(({ nonce }) => nonce))
    await devnet.waitForDelivery([...outbound, ...inbound])
  })

  test('its messages pass the merkle-root multisig on EVM, and the message-id one on Solana', async () => {
    const recipient = await alpha.deployRecipient(await devnet.multisigIsm(alpha, 'merkleRoot'))
    await devnet.waitForDelivery(
      await starknet.dispatchTogether([{ to: alpha, recipient }, { to: devnet.solana }]),
    )
  })

  test('messages pass both multisigs, routing and aggregation, and each is paid for once', async () => {
    const [byId, byRoot] = [await multisig('messageId'), await multisig('merkleRoot')]
    const both = await starknet.deployAggregationIsm([starknet.noopIsm, byId], 2)
    const messages = [
      await sendThrough(byRoot),
      await sendThrough(await starknet.deployRoutingIsm({ [alpha.domainId]: both })),
      await sendThrough(await starknet.deployRoutingIsm({}, { fallback: true })),
    ]
    await devnet.waitForDelivery(messages)
    for (const message of messages) expect(await carrying(message)).toMatchObject([{ reverted: false }])
  })

  test('a pause, a missing route and another’s trust each hold a message with their own reason', async () => {
    const [pausable, routing] = [await starknet.deployPausableIsm(), await starknet.deployRoutingIsm({})]
    await pausable.write('pause')
    const [paused, unrouted] = [await sendThrough(pausable), await sendThrough(routing)]
    const others = await sendThrough(await starknet.deployTrustedRelayerIsm(starknet.owner))
    const own = await sendThrough(await starknet.deployTrustedRelayerIsm(starknet.relayer))
    await reaches(ferry, paused, 'waiting', 'ism-paused')
    await reaches(ferry, unrouted, 'waiting', 'no-route')
    await reaches(ferry, others, 'waiting', 'untrusted-relayer')

    await pausable.write('unpause')
    await routing.write('set', [alpha.domainId, starknet.noopIsm])
    await devnet.waitForDelivery([own, paused, unrouted])
    expect(await carrying(others)).toEqual([])
  })

  test('warp transfers arrive with the right balances, each way', async () => {
    for (const kind of ['synthetic', 'collateral']) {
      const [here, there] = await deployWarpRoute([alpha, 'collateral'], [starknet, kind])
      await there.contract.write('set_interchain_security_module', [starknet.noopIsm])
      const [onStarknet, onAlpha] = [{ address: pad('0x1234') }, { address: pad('0x5678', { size: 20 }) }]
      const before = [await there.balanceOf(onStarknet), await here.balanceOf(onAlpha)]
      const sent = [await here.transfer(there, onStarknet, 700n), await there.transfer(here, onAlpha, 31n)]
      await devnet.waitForDelivery(sent)
      expect([await there.balanceOf(onStarknet), await here.balanceOf(onAlpha)]).toEqual([
        before[0] + 700n,
        before[1] + 31n,
      ])
      if (kind !== 'synthetic') continue
      const tokens = [tokenOf(alpha, here), tokenOf(starknet, there, { standard: 'StarknetHypSynthetic' })]
      const config = { registry: registryOf({ 'TKN/stark': tokens }) }
      const explained = await Promise.all(
        sent.map(({ transactionHash }) =>
          terminal.json(['explain', transactionHash, '--no-relayer'], { config }),
        ),
      )
      expect(explained.map(({ messages }) => messages[0].transfer)).toMatchObject([
        { amount: '0.0000007', from: alpha.owner.address.toLowerCase(), to: onStarknet.address },
        { amount: '0.000000031', from: pad(starknet.owner.address), to: onAlpha.address },
      ])
    }
  })

  test("doctor reads a route's leg on Starknet, and says what it cannot check", async () => {
    const [here, there] = await deployWarpRoute([alpha, 'collateral'], [starknet, 'collateral'])
    await there.contract.write('set_interchain_security_module', [await multisig('messageId')])
    async function findingsAs(standard) {
      const registry = registryWithRoute('TKN/stark', [
        { chainName: 'alpha', standard: 'EvmHypCollateral', addressOrDenom: here.address, symbol: 'TKN' },
        { chainName: 'stark', standard, addressOrDenom: there.address, symbol: 'TKN' },
      ])
      await devnet.waitForCheckpoints()
      const options = { key: devnet.relayer, ...setup({}, { registry, warpRoutes: 'TKN/stark' }) }
      const { findings } = await terminal.json(['doctor'], options)
      return findings.filter(({ subject }) => subject.startsWith('TKN/stark'))
    }
    const flawsOf = (findings) =>
      findings
        .filter(({ status }) => status !== 'ok')
        .map(({ subject, status, check }) => `${subject}: ${status} ${check}`)

    const sound = await findingsAs('StarknetHypCollateral')
    expect(flawsOf(sound)).toEqual([])
    expect(sound.map(({ detail }) => detail)).toContain('The router on stark holds 1000 TKN.')
    await there.contract.write('unenroll_remote_router', [alpha.domainId])
    expect(flawsOf(await findingsAs('StarknetHypNative'))).toEqual([
      'TKN/stark alpha -> stark: problem routers',
      'TKN/stark alpha -> stark: warning collateral',
      'TKN/stark stark -> alpha: warning routers',
    ])
  })

  test('a recipient with no ISM, one that cannot exist and an origin with no paymaster say so', async () => {
    const noIsm = await reaches(ferry, await send(starknet.idleHook), 'waiting', 'recipient-has-no-ism')
    expect(noIsm.remedy).toContain('interchain_security_module')
    await reaches(ferry, await send({ address: `0x08${'00'.repeat(31)}` }), 'skipped', 'bad-recipient')
    const unpaid = await starknet.dispatch({ to: alpha, recipient: { address: MUST_PAY } })
    const { remedy } = await reaches(ferry, unpaid, 'waiting', 'no-paymaster')
    expect(remedy).toContain(`originDomain ${starknet.domainId}`)
  })

  test('felts are taken padded or not, and shown padded', async () => {
    const recipient = pad(BLACKLISTED)
    const inbound = await send({ address: recipient })
    expect(await reaches(ferry, inbound, 'skipped', 'blacklisted')).toMatchObject({ recipient })
    const outbound = await starknet.dispatch({ to: alpha })
    await reaches(ferry, outbound, 'final')
    const find = async (query) => (await ferry.get(`/v1/messages?${query}`)).body.messages.map(({ id }) => id)
    for (const form of [unpadded, pad]) {
      expect(await find(`destination=stark&recipient=${form(recipient)}`)).toEqual([inbound.id])
      expect(await find(`transaction=${form(outbound.transactionHash)}`)).toEqual([outbound.id])
    }
  })

  test('a transaction that waits in the pool is replaced within its rules, and sent again if evicted', async () => {
    const { sequencer } = starknet
    const recipient = await trusting()
    onTestFinished(async () => {
      starknet.setBlockInterval(undefined)
      await sequencer.requireTip(0n)
      await sequencer.resume()
    })
    const refusals = []
    fault(async (call, next) => {
      const answer = await next(call)
      if (answer.error?.code === 64) refusals.push(answer.error)
      return answer
    }, 'starknet_addInvokeTransaction')

    await sequencer.requireTip(GAS_PRICE / 30n)
    starknet.setBlockInterval(500)
    const stuck = await send(recipient)
    await devnet.waitForDelivery(stuck)
    starknet.setBlockInterval(undefined)
    expect(sequencer.replaced.length).toBeGreaterThanOrEqual(2)
    expect(refusals).toEqual([])

    await sequencer.requireTip(0n)
    await sequencer.pause()
    const evicted = await send(recipient)
    await waitFor('it to be in the pool', () => sequencer.pool.length > 0)
    await sequencer.evict()
    await sequencer.resume()
    await devnet.waitForDelivery(evicted)
    for (const message of [stuck, evicted]) expect(await carrying(message)).toHaveLength(1)
  })
})

// A unit test of the multisig builder shows that it prefers them.
test('the signatures of early validators cost less', async () => {
  const recipient = await starknet.deployRecipient(await multisig('messageId'))
  const gasWithout = async (validator) => {
    validator.pause()
    onTestFinished(() => validator.resume())
    const message = await send(recipient)
    await devnet.waitForCheckpoints()
    await terminal.json(['relay', message.transactionHash], setup())
    validator.resume()
    return (await carrying(message))[0].l2Gas
  }
  const [first, , third] = devnet.validators
  expect(await gasWithout(third)).toBeLessThan((await gasWithout(first)) * 0.9)
})

test('a batch leaves out a call that fails, from a legacy account and a second that an ISM trusts', async () => {
  const [legacy, trusted] = [await funded({ legacy: true }), await funded()]
  const [sound, failing] = [await trusting(), await trusting()]
  await failing.behave({ reverts: true })
  const guarded = await starknet.deployRecipient(await starknet.deployTrustedRelayerIsm(trusted))
  const from = (await alpha.blockNumber()) + 1
  const [first, failed, second] = [await send(sound), await send(failing), await send(sound)]

  const redisUrl = (await devnet.startRedis()).url
  const start = async (stark, roles) => {
    const { config, env } = setup({ signer: legacy.signer, maxBatchSize: 8, ...stark }, { redisUrl, roles })
    config.chains.alpha = { index: { from, interval: 0.3 } }
    const ferry = await devnet.startFerry({ config, env })
    onTestFinished(() => ferry.killGroup())
    return ferry
  }
  const undeployed = { ...trusted.signer, address: '0xfade' }
  await starknet.setBalance(undeployed)
  const signers = [undeployed, trusted.signer]
  const preparing = await start({ signers }, 'indexer,worker,api')
  for (const message of [first, failed, second]) await reaches(preparing, message, 'ready')
  // The batch is the legacy account's while one of the others has no funds, and one no contract.
  await starknet.setBalance(trusted, 0n)
  await start({ signers }, 'submitter')
  await devnet.waitForDelivery([first, second])
  await reaches(preparing, failed, 'waiting', 'delivery-reverts')
  const [batch, ...others] = await starknet.paidBy(legacy)
  expect([batch.delivered.toSorted(), others]).toEqual([[first.id, second.id].toSorted(), []])

  await starknet.setBalance(trusted)
  const onlyTrusted = await send(guarded)
  await devnet.waitForDelivery(onlyTrusted)
  expect(await carrying(onlyTrusted, trusted)).toHaveLength(1)
})

describe('commands', () => {
  const findings = async (options) =>
    (await terminal.json(['doctor'], { ...options, key: devnet.relayer })).findings.filter(
      ({ subject, status }) => subject === 'stark' && status !== 'ok',
    )
  const verdict = async ({ transactionHash }, options) =>
    (await terminal.json(['explain', transactionHash, '--no-relayer'], options)).messages[0]

  test('doctor names an undeployed account, a wrong key, a wrong legacy flag and a rule that wants payment', async () => {
    const absent = { ...starknet.relayer.signer, address: pad('0xdead') }
    const wrongKey = { ...(await funded()).signer, key: '0x1' }
    const wrongFlag = { ...(await funded({ legacy: true })).signer, legacy: false }
    expect(await findings(setup())).toEqual([])
    const rules = { gasPaymentEnforcement: [{ type: 'minimum', payment: 1 }] }
    const found = await findings(setup({ signers: [absent, wrongKey, wrongFlag] }, rules))
    const about = (check, text) => expect.objectContaining({ check, detail: expect.stringContaining(text) })
    expect(found).toEqual([
      about('signer', `no account contract at ${absent.address}`),
      about('signer', `${wrongKey.address} refuses`),
      about('signer', `${wrongFlag.address} refuses`),
      about('balance', absent.address),
      about('paymaster', 'stark has no paymaster'),
    ])
  })

  test('an undeployed account and another RPC version each hold a message, and no account is needed to explain', async () => {
    const message = await send(await trusting())
    const signer = { ...starknet.relayer.signer, address: '0xdead' }
    expect(await verdict(message, setup({ signer }))).toMatchObject({
      reason: 'signer-undeployed',
      detail: expect.stringContaining(pad('0xdead')),
    })
    expect(await verdict(message, setup({ signer: null }))).toMatchObject({ state: 'ready' })

    fault(() => ({ result: '0.8.1' }), 'starknet_specVersion')
    const fix = expect.stringContaining('/rpc/v0_10')
    expect(await verdict(message, setup())).toMatchObject({ reason: 'rpc-version-unsupported', remedy: fix })
    expect(await findings(setup())).toMatchObject([{ check: 'rpc-version', status: 'problem', fix }])
  })

  test('send pays the hook’s fee in ETH, monitor shows the message, and scan finds it through many pages', async () => {
    const fee = 1_000n
    const args = [...u256(fee), ...u256(fee), starknet.owner, starknet.owner, ETH]
    await starknet.mailbox.write('set_required_hook', [await starknet.deploy('contracts_protocol_fee', args)])
    onTestFinished(() => starknet.mailbox.write('set_required_hook', [starknet.idleHook]))
    await starknet.setBalance(starknet.relayer, 3n * fee, ETH)
    const monitor = terminal.start(['monitor'], setup())
    onTestFinished(() => monitor.kill())
    await waitFor('both chains to be followed', () => monitor.tail().match(/Following/g)?.length === 2)

    const route = ['--origin', 'stark', '--destination', 'alpha', '--recipient', alpha.recipient.address]
    expect((await terminal.run(['send', ...route, '--quote'], setup())).stdout).toContain('ETH (1000 wei)')
    const sent = await terminal.json(['send', ...route, '--body', '0x0001'], setup())
    expect([sent.code, await starknet.balance(starknet.relayer, ETH)]).toEqual([0, 2n * fee])
    await waitFor('its line', () => monitor.tail().includes(sent.id))
    expect(await verdict({ transactionHash: unpadded(sent.transaction) }, setup())).toMatchObject({
      id: sent.id,
    })

    // The node itself pages, two events at a time.
    const paging = await startProxy(starknet.url)
    onTestFinished(() => paging.stop())
    paging.add((call, next) => next({ ...call, params: [{ ...call.params[0], chunk_size: 2 }] }), {
      method: 'starknet_getEvents',
    })
    const scanned = await terminal.json(
      ['scan', '--chain', 'stark', '--from', 0],
      setup({ rpcUrls: [paging.url] }),
    )
    expect(JSON.stringify(scanned)).toContain(sent.id)
    expect(paging.count('starknet_getEvents')).toBeGreaterThan(1)
  })
})
