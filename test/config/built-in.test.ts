import { startDevnet, startFerry, tempFolder } from '@ferry/devnet'
import { expect, onTestFinished, test } from 'vitest'
import { CHAIN_KINDS } from '../../apps/relayer/src/cli/chain-kinds.ts'
import { loadConfig } from '../../apps/relayer/src/config/load.ts'

/** A day of 240 blocks. */
const SECONDS_PER_BLOCK = 360

const backfillEnds = (ferry) =>
  ferry.waitFor('the backfill to end', async () => {
    const [sepolia] = (await ferry.get('/v1/status')).body.chains
    return sepolia.backfill.length === 0
  })

test('a built-in chain starts a day back, and a restart reads none of that day again', async () => {
  const argv = ['--relayChains', 'sepolia,basesepolia']
  const { config } = await loadConfig({
    kinds: CHAIN_KINDS,
    argv,
    env: {},
    cwd: tempFolder('empty'),
    needsSigner: false,
  })
  const devnet = await startDevnet({
    chains: config.chains.map((chain) => {
      const { name, chainId, domainId } = chain
      return { name, chainId: Number(chainId), domainId, addresses: chain }
    }),
  })
  onTestFinished(() => devnet.stop())
  const { alpha: sepolia, beta: base } = devnet
  const send = async (blocksAfter) => {
    const message = await sepolia.dispatch({ to: base })
    await sepolia.rpc('anvil_mine', [blocksAfter, SECONDS_PER_BLOCK])
    return message
  }
  const [tooOld, lastNight] = [await send(100), await send(200)]

  const proxy = await devnet.proxy(sepolia)
  const env = {
    ...devnet.env(),
    // By this figure a day would be 36 blocks.
    HYP_CHAINS_SEPOLIA_BLOCKS_ESTIMATEBLOCKTIME: '2400',
    HYP_CHAINS_SEPOLIA_CUSTOMRPCURLS: proxy.url,
    HYP_CHAINS_BASESEPOLIA_CUSTOMRPCURLS: base.url,
  }
  const start = async (config = {}) => {
    const ferry = await startFerry({ env, config })
    onTestFinished(() => ferry.killGroup())
    return ferry
  }
  const first = await start()
  await devnet.waitForDelivery(lastNight)
  await backfillEnds(first)
  expect((await first.get(`/v1/messages/${tooOld.id}?live=false`)).status).toBe(404)
  expect(await first.stop()).toBe(0)

  const fromBlocks = []
  proxy.onCall = ({ method, params }) =>
    method === 'eth_getLogs' && fromBlocks.push(Number(params[0].fromBlock))
  const whileDown = await send(10)
  const second = await start({ db: first.db })
  await devnet.waitForDelivery(whileDown)
  await backfillEnds(second)
  expect(await second.stop()).toBe(0)
  expect(fromBlocks).not.toEqual([])
  expect(Math.min(...fromBlocks)).toBeGreaterThan(lastNight.blockNumber)
})
