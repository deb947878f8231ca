import { account, MULTICALL3, sentMessages } from '@ferry/devnet'
import { encodeFunctionData, multicall3Abi, pad, toHex } from 'viem'
import { expect } from 'vitest'
import { forEachKind, type Trial } from './trial.ts'

/** What holds back each message but the first. */
const REASONS = ['delivery-reverts', 'over-budget', 'recipient-has-no-code', 'gas-unpaid', 'blacklisted']

/** One transaction of the origin, so that one command judges all of its messages. */
async function dispatchTogether({ devnet: { alpha }, domainId }: Trial, recipients) {
  const calls = recipients.map(({ address }) => ({
    target: alpha.mailbox.address,
    allowFailure: false,
    callData: encodeFunctionData({
      abi: alpha.mailbox.abi,
      functionName: 'dispatch',
      args: [domainId, pad(address), toHex('Hello')],
    }),
  }))
  const data = encodeFunctionData({ abi: multicall3Abi, functionName: 'aggregate3', args: [calls] })
  return sentMessages(await alpha.send({ to: MULTICALL3, data }))
}

/** Waits until Ferry has judged each message, and gives why it does not go, or else its state. */
async function verdictsOf(trial: Trial, ferry, messages, query = '?live=false'): Promise<string[]> {
  const verdicts = []
  for (const { id } of messages) {
    const { state, reason, outlook } = await trial.until(`a verdict on ${id}`, async () => {
      const { body } = await ferry.get(`/v1/messages/${id}${query}`)
      return (body.state === 'final' || [...REASONS, 'dry-run'].includes(body.reason)) && body
    })
    // A live explanation has an outlook where it differs from the record.
    verdicts.push(outlook?.reason ?? outlook?.state ?? reason ?? state)
  }
  return verdicts
}

forEachKind((check) => {
  check('explain, a dry run and ferry relay agree with ferry run', async (trial) => {
    const { chain, devnet, endpoint } = trial
    const [reverting, costly, unpaid, listed] = [
      await chain.newRecipient(),
      await chain.newRecipient(),
      await chain.newRecipient(),
      await chain.newRecipient(),
    ]
    await reverting.behave('reverts')
    await costly.behave('costly')
    const recipients = [trial.recipient, reverting, costly, account('nobody'), unpaid, listed]
    const mustPay = { type: 'minimum', payment: 1, matchingList: [{ recipientAddress: unpaid.shown }] }
    const setup = {
      chain: { ...chain.steadyPrices, spendLimit: { perMessage: `${3n * chain.deliveryCost}` } },
      config: {
        blacklist: [{ recipientAddress: listed.shown }],
        gasPaymentEnforcement: [mustPay, { type: 'none' }],
      },
    }
    const first = await dispatchTogether(trial, recipients)
    const [{ transactionHash }] = first
    await devnet.waitForCheckpoints()

    const explained = await trial.command(['explain', transactionHash, '--no-relayer'], setup)
    expect(explained.messages.map(({ state, reason }) => reason ?? state)).toEqual(['ready', ...REASONS])

    const dry = await trial.start({ ...setup, config: { ...setup.config, dryRun: true } })
    expect(await verdictsOf(trial, dry, first)).toEqual(['dry-run', ...REASONS])
    expect([endpoint.broadcasts, await trial.paid()]).toEqual([[], []])

    const relayed = await trial.command(['relay', transactionHash], setup)
    expect(relayed.messages.map(({ outcome, reason }) => reason ?? outcome)).toEqual([
      'delivered',
      ...REASONS,
    ])
    expect(relayed.code).toBe(4)
    const paidByRelay = await trial.spent()
    await trial.reaches(dry, first[0], 'final')
    const foreseen = await trial.until('the comparison', async () => {
      const { chains } = (await dry.get('/v1/status')).body.dryRun
      return BigInt(chains.find(({ first }) => first === 1).cost)
    })
    await dry.killGroup()

    const ferry = await trial.start(setup)
    const second = await dispatchTogether(trial, recipients)
    expect(await verdictsOf(trial, ferry, [...first, ...second])).toEqual(
      [first, second].flatMap(() => ['final', ...REASONS]),
    )
    expect(await verdictsOf(trial, ferry, second, '?live=true')).toEqual(['final', ...REASONS])
    expect((await trial.paid()).map(({ carried }) => carried)).toEqual([[first[0].id], [second[0].id]])

    // An estimate of gas is a little above what is used.
    expect(foreseen).toBeGreaterThanOrEqual(paidByRelay)
    expect(foreseen).toBeLessThan((paidByRelay * 12n) / 10n)
  })
})
