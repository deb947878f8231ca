import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { account, startDevnet, tempFolder } from '@ferry/devnet'
import { deployWarpRoute, keypair } from '@ferry/devnet/solana'
import { expect, onTestFinished, test } from 'vitest'
import { stringify } from 'yaml'
import { reaches } from '../support/records.ts'

test('a route with a leg on Solana carries its tokens both ways and nothing else, and follows a reload', async () => {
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
  const routeFile = join(registry, 'deployments/warp_routes/TEST/solana-config.yaml')
  writeFileSync(routeFile, stringify({ tokens }))
  const path = join(tempFolder('key'), 'id.json')
  const saveKey = ({ key }) => writeFileSync(path, JSON.stringify([...Buffer.from(key.slice(2), 'hex')]))
  saveKey(solana.relayer)
  const ferry = await devnet.startFerry({
    config: { registry, warpRoutes: 'TEST/solana', chains: { solana: { signer: { path } } } },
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

  // No config file changes: the route's file names other routers, and the key's file has another key.
  const routers = await deployWarpRoute([alpha, 'collateral'], [solana, 'synthetic'])
  const transfer = await routers[0].transfer(routers[1], solana.owner, 7n)
  await reaches(ferry, transfer, 'skipped')
  const moved = tokens.map((token, at) => ({
    ...token,
    addressOrDenom: routers[at].base58 ?? routers[at].address,
  }))
  writeFileSync(routeFile, stringify({ tokens: moved }))
  const nextKey = keypair()
  solana.setBalance(nextKey)
  saveKey(nextKey)
  const { changed } = (await ferry.post('/v1/reload')).body
  expect(changed).toEqual(expect.arrayContaining(['warpRoutes', 'chains.solana.signers']))
  await devnet.waitForDelivery(transfer)
  expect(solana.audit(nextKey).count).toBe(1)
  await devnet.waitForDelivery(await routers[1].transfer(routers[0], holder, 7n))
})
