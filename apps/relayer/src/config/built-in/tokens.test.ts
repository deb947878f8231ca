import { expect, test } from 'vitest'
import { groupBy } from '../../support/collections.ts'
import { loaded } from '../load.fixture.ts'
import { snapshot } from './snapshot.ts'
import { assetOf } from './tokens.ts'

test('ETH is one token on the mainnets, another on test networks, and a third on unlisted chains', async () => {
  const groups = [
    ['base', 'arbitrum', 'eclipsemainnet'],
    ['sepolia', 'basesepolia'],
    ['alpha', 'beta'],
    ['solanamainnet'],
    ['solanatestnet'],
    ['polygon'],
  ]
  const env = { HYP_RELAYCHAINS: groups.flat().join(), HYP_DRYRUN: 'true' }
  const { chains } = (await loaded({ env, needsSigner: false })).config
  const assets = groupBy(chains, (chain) => assetOf(chain, snapshot))
  expect([...assets.values()].map((alike) => alike.map(({ name }) => name))).toEqual(groups)
})
