import { zeroAddress } from 'viem'
import { expect, test } from 'vitest'
import { openTerminal } from '../cli/terminal.ts'
import { reaches } from '../support/records.ts'
import { useTrials } from '../support/trials.ts'

// Anvil makes a block only for a transaction, and 1 is the reorgPeriod of a chain that the official CLI has set up.
const trials = useTrials()
const blocks = { reorgPeriod: 1 }
const FIX = /Mine 1 more block\. .* set chains\.alpha\.blocks\.reorgPeriod to 0/

const problemOf = async (ferry) => (await ferry.get('/v1/status')).body.chains[0].problem

test('a message or a payment that an idle chain keeps from being final is reported everywhere, with the fix', async () => {
  const { alpha, beta, relayer } = trials.devnet
  const gasPaymentEnforcement = [{ type: 'minimum', payment: 1 }]
  const ferry = await trials.start(
    { alpha: { blocks, index: { interval: undefined } } },
    { gasPaymentEnforcement },
  )
  const message = await alpha.dispatch({ to: beta })
  expect((await ferry.waitForLog(({ msg }) => msg.includes(`${message.id} waits`))).msg).toMatch(FIX)
  await ferry.waitFor('the status to say so', () => problemOf(ferry))

  const { run, json } = await openTerminal(trials.devnet)
  const config = { chains: { alpha: { blocks } } }
  const [status, explained, withoutConfig, doctor] = await Promise.all([
    run(['status', '--url', ferry.url]),
    json(['explain', message.id, '--url', ferry.url], { config }),
    run(['explain', message.id, '--url', ferry.url], {
      env: { CONFIG_FILES: '', HYP_RELAYCHAINS: undefined },
    }),
    json(['doctor'], { config, key: relayer }),
  ])
  expect(status).toMatchObject({ code: 1, stdout: expect.stringMatching(FIX) })
  expect(explained.messages).toMatchObject([
    { reason: 'origin-not-final', remedy: expect.stringMatching(FIX) },
  ])
  expect(withoutConfig.stdout).toMatch(FIX)
  expect(doctor.findings.filter(({ check }) => check === 'finality')).toMatchObject([
    { subject: 'alpha', status: 'problem', fix: expect.stringMatching(FIX) },
  ])
  expect((await ferry.get('/healthz')).status).toBe(200)

  await alpha.mine()
  await reaches(ferry, message, 'waiting', 'gas-unpaid')
  await ferry.waitFor('the problem to go', async () => !(await problemOf(ferry)))
  await alpha.payForGas(message, 100_000n)
  await ferry.waitFor('the payment to be reported', () => problemOf(ferry))
  expect((await ferry.get(`/v1/messages/${message.id}`)).body.remedy).toMatch(FIX)
  await alpha.mine()
  await trials.expectDeliveredOnce(beta, message)
})

test('nobody is told to pay a paymaster that was never deployed', async () => {
  const { alpha, beta } = trials.devnet
  const ferry = await trials.start(
    { alpha: { interchainGasPaymaster: zeroAddress } },
    { gasPaymentEnforcement: [{ type: 'minimum', payment: 1 }] },
  )
  const { remedy } = await reaches(ferry, await alpha.dispatch({ to: beta }), 'waiting', 'no-paymaster')
  expect(remedy).toMatch(/^Put a rule of type none first/)
})
