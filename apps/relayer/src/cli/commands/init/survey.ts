// Asks the chains what each direction needs. It sends nothing.

import type { RoutePath } from '../../../config/network/known-routes.ts'
import type { ChainConfig } from '../../../config/types.ts'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import { isIdle, needsLaterBlocks } from '../../../engine/indexing/idle-chain.ts'
import { checkDefaultIsm, type IsmCheck, type Pathway } from '../../../protocols/hyperlane/diagnose-ism.ts'
import { paymastersOf, unlistedPaymaster } from '../../../protocols/hyperlane/gas-policy.ts'
import type { Hyperlane } from '../../../protocols/hyperlane/hyperlane.ts'
import { nodesOf } from '../../../protocols/hyperlane/ism-builds.ts'
import { HYPERLANE } from '../../../protocols/hyperlane/names.ts'
import { checkTransferIsms } from '../../../protocols/hyperlane/routes/diagnose-leg.ts'
import type { Session } from '../../standalone/session.ts'
import { type Need, needsOf } from './needs.ts'
import type { Direction } from './plan.ts'

/** A validator that has announced only a folder is taken for the operator's own. */
async function needsAfter({ tree, diagnoses }: IsmCheck, { originPorts }: Pathway): Promise<Need[]> {
  if (!tree) return diagnoses.map(({ detail }) => ({ kind: 'blocked', detail }))
  const validators = nodesOf(tree).flatMap(({ validators = [] }) => validators.map(({ address }) => address))
  const publishing = new Set<string>()
  await Promise.all(
    [...new Set(validators)].map(async (address) => {
      const { locations } = await originPorts.validators.status(address)
      if (locations.some((location) => !location.startsWith('file://'))) publishing.add(address)
    }),
  )
  return needsOf(tree, (address) => publishing.has(address))
}

const endsOf = ({ origin, destination }: Pathway): Pick<Direction, 'origin' | 'destination'> => ({
  origin: origin.name,
  destination: destination.name,
})

async function ofRoute(pathway: Pathway, path: RoutePath): Promise<Direction> {
  const [isms, hooks] = await Promise.all([
    checkTransferIsms(pathway, path),
    pathway.originContracts.routers.hooks(path.from.router, path.to.domain),
  ])
  const needs = await Promise.all(isms.map((ism) => needsAfter(ism, pathway)))
  const others = hooks.paymasters.filter(
    (paymaster) => !paymastersOf(pathway.origin.config).includes(paymaster),
  )
  const { detail, remedy } = unlistedPaymaster(others, pathway.origin)
  return {
    ...endsOf(pathway),
    route: path.route.id,
    needs: needs.flat(),
    isPaid: hooks.paymasters.length > others.length,
    otherPaymaster: others.length > 0 ? `Senders pay ${detail} ${remedy}` : undefined,
  }
}

async function ofDefaultIsm(pathway: Pathway): Promise<Direction> {
  const needs = await needsAfter(await checkDefaultIsm(pathway), pathway)
  return { ...endsOf(pathway), needs, isPaid: !pathway.originContracts.lacksPaymaster }
}

const pairsOf = <T>(items: readonly T[]): [T, T][] =>
  items.flatMap((from) => items.filter((to) => to !== from).map((to): [T, T] => [from, to]))

/** `idle` are the chains on which a message would wait for blocks that do not come. */
export async function survey(session: Session): Promise<{ directions: Direction[]; idle: ChainConfig[] }> {
  const { config, network, protocols } = session
  await Promise.all(network.chains.map((chain) => session.use(chain)))
  const hyperlane = protocols.named(HYPERLANE) as Hyperlane
  const routes = config.warpRoutes && (await config.knownRoutes()).all.filter(({ listed }) => listed)
  const directions = routes
    ? routes.flatMap((route) =>
        pairsOf(route.legs)
          .filter(([from, to]) => from.domain !== to.domain)
          .map(([from, to]) =>
            ofRoute(hyperlane.pathway(network.chain(from.domain), network.chain(to.domain)), {
              route,
              from,
              to,
            }),
          ),
      )
    : pairsOf(network.chains).map(([origin, destination]) =>
        ofDefaultIsm(hyperlane.pathway(origin, destination)),
      )
  const ifIdle = async (chain: ChainDriver): Promise<ChainConfig[]> =>
    needsLaterBlocks(chain) && (await isIdle(chain)) ? [chain.config] : []
  const [found, idle] = await Promise.all([Promise.all(directions), Promise.all(network.chains.map(ifIdle))])
  found.sort((a, b) => a.origin.localeCompare(b.origin) || a.destination.localeCompare(b.destination))
  return { directions: found, idle: idle.flat() }
}
