import { createRequire } from 'node:module'
import { join } from 'node:path'
import { REPOSITORY_ROOT, startDevnet, startHardhat } from '@ferry/devnet'
import { expect, onTestFinished, test } from 'vitest'

const { startRelayer } = createRequire(import.meta.url)(join(REPOSITORY_ROOT, 'apps/relayer/dist/index.cjs'))
const PATIENT = { timeoutMs: 90_000 }

test("the library follows a revert on Hardhat's node", async () => {
  const devnet = await startDevnet({ chains: [{ startNode: startHardhat }, {}] })
  onTestFinished(() => devnet.stop())
  const { alpha, beta, relayer: account } = devnet
  const recipient = await beta.deployRecipient(
    await beta.deploy('TrustedRelayerIsm', [beta.mailbox, account.address]),
  )
  const config = devnet.agentConfig({ relayChains: ['alpha', 'beta'], defaultSigner: { key: account.key } })
  const relayer = await startRelayer(config, PATIENT)
  onTestFinished(relayer.stop)

  // The second message is in a block below the first, which the engine alone would take for a node that lags.
  for (const blocks of [10, 1]) {
    const snapshot = await alpha.snapshot()
    await alpha.mine(blocks)
    const message = await alpha.dispatch({ to: beta, recipient, body: `after ${blocks}`, leaf: false })
    await relayer.waitForDelivery(message.id, PATIENT)
    expect(await beta.delivered(message)).toBe(true)
    await alpha.revert(snapshot)
  }
})
