import { account, faults, sentMessages, startDevnet } from '@ferry/devnet'
import { keccak256, pad, zeroAddress } from 'viem'
import { afterAll, afterEach, describe, expect, test } from 'vitest'
import { openTerminal } from './terminal.ts'

const devnet = await startDevnet()
const { alpha, beta, validators } = devnet
const [alphaProxy, betaProxy] = [await devnet.proxy(alpha), await devnet.proxy(beta)]
const { start, run, json } = await openTerminal(devnet)
const key = devnet.relayer
const QUOTING = { gasPaymentEnforcement: [{ type: 'onChainFeeQuoting', gasFraction: '1/1' }] }
const lower = ({ address }) => address.toLowerCase()

afterAll(() => devnet.stop())
afterEach(() => {
  alphaProxy.clear()
  betaProxy.clear()
  for (const validator of validators) {
    validator.behave('honest')
    validator.resume()
  }
})

async function send(options = {}) {
  const message = await alpha.dispatch({ to: beta, ...options })
  await devnet.waitForCheckpoints()
  return message
}

async function explain(hash, options?) {
  const { code, messages, stderr } = await json(['explain', hash], options)
  expect(code, stderr).toBe(0)
  return messages[0]
}

describe('ferry explain, with no relayer, no key and no Redis', () => {
  test('draws the ISM tree with each validator’s state', async () => {
    await send()
    const [signer, laggard, forger, broken] = validators
    const stranger = account('a validator that never announced')
    laggard.pause()
    forger.behave({ copy: validators[4] })
    broken.behave('hang')
    const multisig = await beta.deployMultisigIsm('messageId', [signer, laggard, forger, stranger, broken], 3)
    const ism = await beta.deployRoutingIsm([
      [alpha, await beta.deployAggregationIsm([multisig, await beta.deploy('NoopIsm')], 2)],
    ])
    const message = await send({ recipient: await beta.deployRecipient(ism) })

    const { code, stdout } = await run(['explain', message.id])
    expect(code).toBe(0)
    expect(stdout).toContain('waiting (awaiting-signatures)')
    expect(stdout).toMatch(/Unblock .*2 more of the ISM’s validators/)
    expect(stdout).toMatch(/routing 0x.*\n.*aggregation 0x.*needs 2 of 2/)
    expect(stdout).toContain(`${lower(signer)}  signed`)
    expect(stdout).toContain(`${lower(laggard)}  behind at index ${message.leafIndex - 1}`)
    expect(stdout).toContain(`${lower(forger)}  bad signature`)
    expect(stdout).toContain(`${lower(stranger)}  unannounced`)
    expect(stdout).toContain(`${lower(broken)}  unreachable`)
  })

  test('sets gas paid against gas needed, and counts a later payment, through narrow log ranges', async () => {
    const message = await send({ gas: 1_000n })
    const unpaid = await send()
    await alpha.mine(40)
    alphaProxy.add(faults.logRangeLimit(16), { method: 'eth_getLogs' })
    const short = await explain(message.id, { config: QUOTING })
    expect(short).toMatchObject({ state: 'waiting', reason: 'gas-underpaid', source: 'chains' })
    expect(short.payment).toMatchObject({ count: 1, gas: '1000', gasRequired: `${short.gasNeeded}` })
    expect(short.remedy).toContain(`${short.gasNeeded - 1_000} gas more`)

    await alpha.payForGas(message, BigInt(short.gasNeeded - 1_000))
    const paid = await explain(message.transactionHash, { config: QUOTING })
    expect(paid).toMatchObject({ id: message.id, state: 'ready', payment: { count: 2 } })

    const { stdout } = await run(['explain', unpaid.id], { config: QUOTING })
    expect(stdout).toMatch(/gas-unpaid.*paid +nothing\n +needed +\d+ gas/s)
  })

  test('keeps a hostile body and revert reason as text', async () => {
    const hostile = 'a\u001b[2J\u009b\u202e\nState     final'
    const body = 'b\u202e\nState     final'
    const recipient = await beta.deploySwitchableRecipient()
    await recipient.write('revertWith', [hostile])
    const { id } = await send({ recipient, body })
    const [text, asJson] = await Promise.all([run(['explain', id]), json(['explain', id])])
    for (const { stdout } of [text, asJson])
      expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u)
    expect(text.stdout.match(/^State.*/gm)).toEqual(['State     waiting (delivery-reverts)'])
    expect(text.stdout).toContain('Revert    a\\u{1b}[2J')
    expect(asJson.messages[0].decoded.fields.text).toBe(body)
  })

  test('decodes a warp transfer, and the revert of its router', async () => {
    const here = await alpha.deploy('HypERC20', [18, 1n, 1n, alpha.mailbox])
    const there = await beta.deploy('HypERC20', [18, 1n, 1n, beta.mailbox])
    await here.write('initialize', [5_000n, 'Token', 'TKN', zeroAddress, zeroAddress, alpha.owner.address])
    await here.write('enrollRemoteRouter', [beta.domainId, pad(there.address)])
    const [{ id }] = sentMessages(
      await here.write('transferRemote', [beta.domainId, pad(key.address), 1_234n]),
    )
    await devnet.waitForCheckpoints()
    const { stdout } = await run(['explain', id])
    expect(stdout).toMatch(new RegExp(`warp-transfer\\n +recipient +${lower(key)}\\n +amount +1234\\n`))
    expect(stdout).toMatch(/Unblock .*must enroll the sender/)
    expect(stdout).toContain(`Revert    No router enrolled for domain: ${alpha.domainId}`)
  })

  test('names filters, an origin that is not final, and a destination that is not relayed', async () => {
    const [message, astray] = [await send(), await send({ to: 424_242 })]
    const unseen = {
      chains: { alpha: { blocks: { reorgPeriod: 50 }, index: { from: message.blockNumber + 1 } } },
    }
    const [denied, young, lost] = await Promise.all([
      explain(message.id, { config: { blacklist: [{ messageid: message.id }] } }),
      explain(message.id, { config: unseen }),
      explain(astray.id),
    ])
    expect(denied).toMatchObject({ state: 'skipped', reason: 'blacklisted' })
    expect(young).toMatchObject({ reason: 'origin-not-final', diagnoses: [{ check: 'index-from' }] })
    expect(lost).toMatchObject({ reason: 'destination-not-relayed', destination: '424242' })
  })

  test('says "not found" only when every chain was searched', async () => {
    const { id } = await send()
    expect((await run(['explain', keccak256('0x')])).code).toBe(3)
    alphaProxy.add(faults.delay(300), { method: 'eth_getLogs' })
    const config = { chains: { alpha: { index: { chunk: 1 } } } }
    const cut = await run(['explain', keccak256('0x'), '--timeout', 1], { config })
    expect(cut).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/On alpha only blocks \d+ to \d+ were searched/),
    })
    alphaProxy.clear()
    betaProxy.add(faults.httpError(503))
    const [unknown, known] = await Promise.all([run(['explain', keccak256('0x')]), json(['explain', id])])
    expect(unknown).toMatchObject({ code: 1, stderr: expect.stringContaining('beta could not be searched') })
    expect(known.code).toBe(1)
    expect(known.messages[0]).toMatchObject({ reason: 'rpc-unavailable', decoded: { format: 'text' } })
  })
})

describe('ferry relay', () => {
  const sentByKey = async () => Number(await beta.rpc('eth_getTransactionCount', [key.address, 'latest']))

  test('delivers a transaction’s messages once, and explain then shows the delivery and its tree', async () => {
    const messages = await alpha.dispatchMany({ to: beta, count: 3 })
    await devnet.waitForCheckpoints()
    const [{ transactionHash, id }] = messages
    const first = await json(['relay', transactionHash], { key })
    expect(first.code).toBe(0)
    expect((await beta.deliveredIds()).slice(-3)).toEqual(messages.map(({ id }) => id))

    const before = await sentByKey()
    const [delivery] = first.messages[0].transactions
    const [again, explained, misled] = await Promise.all([
      run(['relay', transactionHash], { key }),
      explain(id),
      run(['explain', delivery]),
    ])
    expect(again.stdout.match(/already delivered/g)).toHaveLength(3)
    expect(await sentByKey()).toBe(before)
    expect(explained).toMatchObject({
      state: 'final',
      delivery: { transaction: delivery },
      ism: { status: 'ready' },
    })
    expect(misled).toMatchObject({ code: 3, stderr: expect.stringContaining(id) })
  })

  test.each(['with', 'without'])('proves an old leaf to a merkle-root ISM, %s old state', async (state) => {
    const recipient = await beta.deployRecipient(await devnet.multisigIsm(beta, 'merkleRoot'))
    await alpha.dispatchMany({ to: beta, count: 6 })
    const message = await send({ recipient })
    await alpha.dispatchMany({ to: beta, count: 21 })
    await devnet.waitForCheckpoints()
    if (state === 'without')
      alphaProxy.add(faults.prunedHistory(await alpha.blockNumber(), { keepLogs: true }))
    const { code, stdout } = await run(['relay', message.transactionHash], { key })
    expect(code, stdout).toBe(0)
    expect(await beta.delivered(message)).toBe(true)
  })

  test('honours filters and the gas policy until told otherwise, and needs a funded key', async () => {
    const { transactionHash, id } = await send()
    const config = { ...QUOTING, blacklist: [{ messageid: id }] }
    const relay = async (flags, signer = key) => {
      const { code, messages } = await json(['relay', transactionHash, ...flags], { config, key: signer })
      return [code, messages[0].reason]
    }
    const both = ['--ignore-filters', '--ignore-gas-policy']
    expect(
      await Promise.all([
        relay([both[1]]),
        relay([both[0]]),
        relay(both, account('pauper')),
        relay(both, null),
      ]),
    ).toEqual([
      [4, 'blacklisted'],
      [4, 'gas-unpaid'],
      [4, 'signer-unfunded'],
      [1, 'not-attempted'],
    ])
    expect(await beta.delivered(id)).toBe(false)
    expect(await relay(both)).toEqual([0, undefined])
    expect(await beta.delivered(id)).toBe(true)
  })

  test('waits out missing signatures and an outage with --wait', async () => {
    for (const validator of validators) validator.pause()
    const message = await send()
    const relay = start(['relay', message.transactionHash, '--wait', '--timeout', 600], { key })
    await relay.waitFor('the wait', () => relay.tail().includes('0 of the 3 signatures'))
    const outage = betaProxy.add(faults.httpError(503))
    await relay.waitFor('the outage', () => relay.tail().includes('HTTP 503'))
    outage.remove()
    for (const validator of validators) validator.resume()
    expect((await relay.exited).code).toBe(0)
    expect(await beta.delivered(message)).toBe(true)
  })
})
