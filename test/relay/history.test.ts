import { runFerry } from '@ferry/devnet'
import { expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { useTrials } from '../support/trials.ts'

const GAS = 100_000n
const REORG_PERIOD = 10
const now = () => Math.floor(Date.now() / 1_000)
const trials = useTrials({ chains: [{ args: ['--timestamp', `${now() - 3 * 86_400}`] }, {}] })

test('a first start stores nothing for old, final deliveries, and delivers all that is owed', async () => {
  const { devnet } = trials
  const { alpha, beta } = devnet
  const open = await beta.deployRecipient(await beta.deploy('NoopIsm'))
  const proved = await beta.deployRecipient(await devnet.multisigIsm(beta, 'merkleRoot'))
  const send = (recipient, gas) => alpha.dispatch({ to: beta, recipient, gas })
  const deliver = ({ bytes }) => beta.mailbox.write('process', ['0x', bytes])
  for (const validator of devnet.validators) validator.pause()

  const from = await alpha.blockNumber()
  const [finished, owed] = [await send(open, GAS), await send(proved, GAS)]
  const [underpaid, notFinal] = [await send(proved, GAS / 4n), await send(open, GAS)]
  const unrelayed = await alpha.dispatch({ to: 404 })
  await alpha.rpc('evm_setTime', [now()])
  await alpha.mine(8)
  // This is read a page before its message.
  await alpha.payForGas(underpaid, GAS / 4n)
  const recent = await send(open, GAS)
  for (const message of [finished, recent]) await deliver(message)
  await beta.mine(REORG_PERIOD)
  await deliver(notFinal)

  const redis = await devnet.startRedis()
  const payment = `${await alpha.quoteGas(beta, GAS)}`
  const ferry = await trials.start(
    { alpha: { index: { from, chunk: 7 } }, beta: { blocks: { reorgPeriod: REORG_PERIOD } } },
    { redisUrl: redis.url, gasPaymentEnforcement: [{ type: 'minimum', payment }] },
  )
  const indexing = async () => (await ferry.get('/v1/status')).body.chains[0]
  await ferry.waitFor('history', async () => (await indexing()).backfill.length === 0)
  expect((await indexing()).gaps).toEqual([])
  await reaches(ferry, recent, 'delivered')
  await reaches(ferry, notFinal, 'delivered')
  await reaches(ferry, underpaid, 'waiting', 'gas-underpaid')
  const listed = (await ferry.get('/v1/messages')).body.messages.map(({ id }) => id)
  expect(listed.toSorted()).toEqual([owed, underpaid, notFinal, recent].map(({ id }) => id).toSorted())
  expect(await redis.command('exists', `{ferry}:m:${unrelayed.id}`)).toBe('0')

  const explained = await runFerry(['explain', finished.id, '--json', '--url', ferry.url], {
    ...devnet.env(),
    CONFIG_FILES: ferry.configFile,
  })
  expect(JSON.parse(explained.stdout).messages, explained.stderr).toMatchObject([
    { id: finished.id, source: 'chains', state: expect.stringMatching(/delivered|final/) },
  ])

  await beta.reorg(2)
  await beta.waitForDelivery(notFinal)
  // Their proofs need the leaves of the messages that have no record.
  for (const validator of devnet.validators) validator.resume()
  await alpha.payForGas(underpaid, GAS / 2n)
  await trials.expectDeliveredOnce(beta, [owed, underpaid, notFinal])
})
