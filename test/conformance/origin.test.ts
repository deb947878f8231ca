import { expect } from 'vitest'
import { forEachKind, idsOf, PAID_GAS, SUBJECT, type Trial } from './trial.ts'

/** The API gives a message's hex addresses at their full 32 bytes. */
const showing = (shown: string) => expect.stringMatching(`^${shown.replace(/^0x/, '0x0*')}$`)

/** Ferry's index has what the contracts count: each message, leaf and payment, once. */
async function expectIndexed(trial: Trial, ferry): Promise<void> {
  const messages = trial.sentBack
  await trial.expectPaidOnce()
  await trial.until('no gap to be left', async () => {
    const { backfill, gaps } = await trial.status(ferry)
    return backfill.length + gaps.length === 0
  })
  const listed = (await ferry.get(`/v1/messages?origin=${SUBJECT}`)).body.messages
  expect(idsOf(listed)).toEqual(idsOf(messages))
  const range = `domain_id=${trial.domainId}&leaf_index_start=0&leaf_index_end=100`
  const leaves = (await ferry.get(`/merkle_tree_insertions?${range}`)).body.merkle_tree_insertions
  expect(leaves.map(({ message_id }) => message_id)).toEqual(messages.map(({ id }) => id))
  for (const { id } of trial.chain.hasPaymaster ? messages : [])
    expect((await ferry.get(`/v1/messages/${id}`)).body.payment).toMatchObject({
      count: 1,
      gas: `${PAID_GAS}`,
    })
}

/** `config` demands a payment, and `byRoot` is a recipient that needs a merkle proof, and so every earlier leaf. */
async function paidAndProved({ devnet, chain }: Trial) {
  const byRoot = await devnet.alpha.deployRecipient(await devnet.multisigIsm(devnet.alpha, 'merkleRoot'))
  const gasPaymentEnforcement = [chain.hasPaymaster ? { type: 'minimum', payment: 1 } : { type: 'none' }]
  return { byRoot, config: { gasPaymentEnforcement } }
}

forEachKind((check, kind) => {
  check('ids go in and come out in the chain’s own form', async (trial) => {
    const { chain, key, recipient } = trial
    const [ownForm, hexForm] = [await chain.newRecipient(), await chain.newRecipient()]
    const blacklist = [{ recipientAddress: ownForm.shown }, { recipientAddress: hexForm.address }]
    const ferry = await trial.start({ config: { blacklist } })
    const outbound = await trial.sendBack()
    const [inbound] = await trial.send()
    for (const refused of [ownForm, hexForm])
      await trial.reaches(ferry, (await trial.send(1, refused))[0], 'skipped', 'blacklisted')

    const [left, arrived] = await trial.final(ferry, [outbound, inbound])
    const [delivery] = await chain.paidBy(key)
    expect(left).toMatchObject({ sender: showing(outbound.sender), originTransaction: outbound.transaction })
    expect(arrived).toMatchObject({
      recipient: showing(recipient.shown),
      delivery: { transaction: delivery.id },
    })
    expect(JSON.stringify((await trial.status(ferry)).lanes)).toContain(key.shown)

    const find = async (query) => idsOf((await ferry.get(`/v1/messages?${query}`)).body.messages)
    expect(await find(`destination=${SUBJECT}&recipient=${recipient.shown}`)).toEqual([inbound.id])
    expect(await find(`origin=${SUBJECT}&sender=${outbound.sender}`)).toEqual([outbound.id])
    expect(await find(`transaction=${left.originTransaction}`)).toEqual([outbound.id])
    const { messages } = await trial.command(['explain', left.originTransaction, '--no-relayer'])
    expect(messages).toMatchObject([
      { id: outbound.id, sender: left.sender, originTransaction: left.originTransaction, state: 'final' },
    ])
  })

  check('a wrong domain, or the endpoint of another chain, is refused by name', async (trial) => {
    const other = await kind.start(trial.devnet, { name: 'other', domainId: 5 })
    trial.context.onTestFinished(() => other.stop())
    await trial.send()
    for (const [setup, setting] of [
      [{ chain: { domainId: 5 } }, 'domainId'],
      [{ via: [other] }, '(rpcUrls|mailbox)'],
    ]) {
      const { code, stderr } = await (await trial.start({ ...setup, ready: false })).exited
      expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(`chains.${SUBJECT}.${setting}: `)])
      expect(code).toBe(1)
    }
    expect(trial.endpoint.broadcasts).toEqual([])
  })

  check('events that one endpoint always omits are read from another', async (trial) => {
    const { byRoot, config } = await paidAndProved(trial)
    trial.endpoint.add(trial.chain.omitEvents(() => true))
    const messages = [await trial.sendBack(), await trial.sendBack()]
    const ferry = await trial.start({ config, via: [trial.endpoint, await trial.newEndpoint()] })
    await trial.deliveredBack(messages)
    await trial.sendBack()
    await trial.sendBack(byRoot)
    await expectIndexed(trial, ferry)
  })

  check('repeated events count once, and late ones are waited for and hold up no other', async (trial) => {
    const { chain, endpoint } = trial
    const { byRoot, config } = await paidAndProved(trial)
    const late = new Set()
    let dispatching = Promise.resolve()
    endpoint.add(chain.repeatEvents)
    endpoint.add(chain.omitEvents((transaction) => late.has(transaction)))
    // A transaction's id is known only once it is in a block, so no answer is judged before then.
    endpoint.add(async (call, next) => {
      const reply = await next(call)
      await dispatching
      return reply
    })
    const dispatchLate = () => {
      const sending = trial.sendBack()
      dispatching = sending.then(({ transaction }) => void late.add(transaction))
      return sending
    }
    const messages = [await trial.sendBack(), await trial.sendBack()]
    const ferry = await trial.start({ config })
    await trial.deliveredBack(messages)

    // Only the contracts' counts can show that the newest is missing.
    const [between, after, newest] = [await dispatchLate(), await trial.sendBack(), await dispatchLate()]
    await trial.deliveredBack([after])
    await trial.until('both gaps to be reported', async () => {
      const { gaps } = await trial.status(ferry)
      return [between, newest].every(({ nonce }) => gaps.some(({ from, to }) => from <= nonce && nonce <= to))
    })
    late.clear()
    await trial.deliveredBack([between, newest])
    await trial.sendBack(byRoot)
    await expectIndexed(trial, ferry)
  })
})
