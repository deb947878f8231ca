import { account, startDevnet } from '@ferry/devnet'
import { deployWarpRoute } from '@ferry/devnet/solana'
import { pad, toHex } from 'viem'
import { expect, onTestFinished, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { registryOf, tokenOf } from '../support/route-files.ts'
import { RELEASES } from './releases.ts'

const wallet = { address: account('wallet').address.toLowerCase() }

test.each(RELEASES)('transfers that $name stored, knowing no route, are found', async ({ entry }) => {
  const devnet = await startDevnet()
  onTestFinished(() => devnet.stop())
  const { alpha, beta } = devnet
  const owner = alpha.owner.address.toLowerCase()
  const redis = await devnet.startRedis()
  const [here, there] = await deployWarpRoute([alpha, 'collateral'], [beta, 'synthetic'])
  // Its sender stands in for a router that adds metadata. Such a payload is not stored while its message is skipped.
  const withMetadata = `${pad(wallet.address)}${pad(toHex(3e9)).slice(2)}${'ab'.repeat(64)}`
  const config = { redisUrl: redis.url, blacklist: [{ recipientAddress: beta.recipient.address }] }
  const released = await devnet.startFerry({ entry, config })
  const delivered = await here.transfer(there, wallet, 2_500_000_000n)
  const skipped = await alpha.dispatch({ to: beta, body: withMetadata })
  await reaches(released, delivered, 'final')
  const { sender } = await reaches(released, skipped, 'skipped')
  await released.stop()

  const registry = registryOf({
    'TKN/old': [tokenOf(alpha, here), tokenOf(beta, there)],
    'TKN/long': [tokenOf(alpha, { address: sender }), tokenOf(beta, beta.recipient)],
  })
  const ferry = await devnet.startFerry({ config: { ...config, registry } })
  const transfers = async (query) =>
    (await ferry.get(`/v1/messages?${query}`)).body.messages.map(({ transfer }) => transfer)
  await ferry.waitFor('both senders', async () => (await transfers('')).every((transfer) => transfer?.from))
  const both = { symbol: 'TKN', from: owner, to: wallet.address }
  const expected = [
    { ...both, route: 'TKN/long', amount: '3' },
    { ...both, route: 'TKN/old', amount: '2.5' },
  ]
  for (const address of [wallet.address, owner]) {
    const found = await transfers(`account=${address}`)
    expect(found.sort((a, b) => a.route.localeCompare(b.route))).toEqual(expected)
  }
  expect(await transfers('route=TKN/old')).toEqual([expected[1]])
})
