import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { account, startDevnet, tempFolder } from '@ferry/devnet'
import { deployWarpRoute } from '@ferry/devnet/solana'
import { expect, onTestFinished, test } from 'vitest'
import { stringify } from 'yaml'

test('a route with a leg on Solana carries its tokens both ways, and nothing else', async () => {
  const devnet = await startDevnet({ solana: [{}] })
  onTestFinished(() => devnet.stop())
  const { alpha, solana } = devnet
  const [collateral, synthetic] = await deployWarpRoute([alpha, 'collateral'], [solana, 'synthetic'])
  const tokens = [
    { chainName: alpha.name, standard: 'EvmHypCollateral', addressOrDenom: collateral.address },
    { chainName: solana.name, standard: 'SealevelHypSynthetic', addressOrDenom: synthetic.base58 },
  ]
  const registry = tempFolder('registry')
  for (const folder of ['chains', 'deployments/warp_routes/TEST'])
    mkdirSync(join(registry, folder), { recursive: true })
  writeFileSync(join(registry, 'deployments/warp_routes/TEST/solana-config.yaml'), stringify({ tokens }))
  const ferry = await devnet.startFerry({
    config: { registry, warpRoutes: 'TEST/solana' },
    env: { HYP_RELAYCHAINS: undefined },
  })

  const strangers = await alpha.dispatch({ to: solana })
  const holder = account('token holder')
  await devnet.waitForDelivery(await collateral.transfer(synthetic, solana.owner, 100n))
  await devnet.waitForDelivery(await synthetic.transfer(collateral, holder, 40n))
  expect([await synthetic.balanceOf(solana.owner), await collateral.balanceOf(holder)]).toEqual([60n, 40n])
  await ferry.waitFor("the stranger's message to be skipped", async () => {
    const { body } = await ferry.get(`/v1/messages/${strangers.id}?live=false`)
    return body.reason === 'not-whitelisted'
  })
})
