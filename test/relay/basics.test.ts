import { startDevnet, waitFor } from '@ferry/devnet'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'

describe('ferry run', () => {
  let devnet
  let alpha
  let beta
  let ferry
  let earlier

  beforeAll(async () => {
    devnet = await startDevnet()
    ;({ alpha, beta } = devnet)
    // Messages without a leaf make nonces and leaf indexes differ.
    await alpha.dispatch({ to: beta, leaf: false })
    earlier = await alpha.dispatchMany({ to: beta, count: 5 })
    ferry = await devnet.startFerry({ config: { log: { level: 'debug' } } })
  })
  afterAll(() => devnet.stop())

  test('delivers messages that were sent before it started', async () => {
    await devnet.waitForDelivery(earlier)
  })

  test.each(['messageId', 'merkleRoot'])('delivers both ways through a %s multisig', async (kind) => {
    const messages = []
    for (const [origin, destination] of [
      [alpha, beta],
      [beta, alpha],
    ]) {
      const recipient = await destination.deployRecipient(await devnet.multisigIsm(destination, kind))
      messages.push(await origin.dispatch({ to: destination, recipient }))
    }
    await devnet.waitForDelivery(messages)
    const record = await reaches(ferry, messages[0], 'final')
    expect(record.delivery.by).toBe('ferry')
    expect(record.timeline.map(({ state }) => state).slice(-4)).toEqual([
      'ready',
      'submitted',
      'delivered',
      'final',
    ])
  })

  test('delivers a burst in batches', async () => {
    const before = Number(await beta.rpc('eth_getTransactionCount', [devnet.relayer.address, 'latest']))
    await devnet.waitForDelivery(await alpha.dispatchMany({ to: beta, count: 200 }))
    const after = Number(await beta.rpc('eth_getTransactionCount', [devnet.relayer.address, 'latest']))
    expect(after - before).toBeLessThan(100)
  })

  test('holds a reverting message at no cost, and delivers it on a retry', async () => {
    const recipient = await beta.deploySwitchableRecipient()
    await recipient.write('revertWith', ['not yet'])
    const stuck = await alpha.dispatch({ to: beta, recipient })
    const record = await reaches(ferry, stuck, 'waiting', 'delivery-reverts')
    expect(record.detail).toContain('not yet')
    await devnet.waitForDelivery(await alpha.dispatch({ to: beta }))
    expect(record.spent.gas).toBe(0)

    await recipient.write('accept')
    const reply = await ferry.post('/message_retry', [{ messageid: stuck.id }])
    expect(reply.status).toBe(200)
    await devnet.waitForDelivery(stuck)
  })

  test('counts each final message', async () => {
    const delivered = (await beta.deliveredIds()).length
    await waitFor('the count', async () => {
      const metrics = await ferry.metrics()
      return metrics.sum('hyperlane_messages_processed_count', { remote: 'beta' }) === delivered
    })
  })

  test('drains on SIGTERM and exits 0', async () => {
    expect(await ferry.stop()).toBe(0)
  })
})
