import pLimit from 'p-limit'
import type { RoutePath } from '../../../config/network/known-routes.ts'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { Diagnosis } from '../../../core/diagnosis.ts'
import { guarded, problem, warning } from '../../../core/diagnosis.ts'
import { diagnoseIndexing } from '../../../engine/indexing/diagnose.ts'
import { diagnoseIdleChain } from '../../../engine/indexing/idle-chain.ts'
import type { ChainCheck } from '../../../engine/joining.ts'
import { opensKeys, originOnlyChains } from '../../../engine/roles.ts'
import { HYPERLANE } from '../../../protocols/hyperlane/names.ts'
import type { Session } from '../../standalone/session.ts'
import { route } from '../../terminal/format.ts'
import { checkRedis } from './redis.ts'

/** Each check has its own time limit, which must not run while a public RPC serves a hundred others. */
const LEGS_AT_ONCE = 8

/** `subject` is `config`, `redis`, a chain's name, or a route's id and two chains. */
export type CheckResult = { subject: string } & Diagnosis

export const about = (subject: string, diagnoses: Diagnosis[]): CheckResult[] =>
  diagnoses.map((diagnosis) => ({ subject, ...diagnosis }))

async function checkKeys(chain: ChainDriver, session: Session): Promise<Diagnosis[]> {
  if (!opensKeys(session.config)) return []
  const keyProblem = session.keyProblem(chain)
  if (!keyProblem) return chain.doctor.signers()
  const isOriginOnly = originOnlyChains(session.config).some(({ name }) => name === chain.name)
  return isOriginOnly
    ? [
        warning(
          'signer',
          `No key signs on ${chain.name}, so messages to it wait.`,
          `To deliver them, set chains.${chain.name}.signer.`,
        ),
      ]
    : [problem('signer', keyProblem)]
}

async function diagnoseChain(
  chain: ChainDriver,
  endpoints: Diagnosis[],
  check: ChainCheck,
  session: Session,
): Promise<Diagnosis[]> {
  if (check.status !== 'fit') {
    // Endpoints that fail have already said why the chain cannot be used.
    if (endpoints.some(({ status }) => status === 'problem')) return endpoints
    const kind = check.status === 'refused' ? 'contracts' : 'rpc'
    return [...endpoints, ...check.problems.map((detail) => problem(kind, detail))]
  }
  const { protocols } = session
  const rest = await Promise.all([
    guarded('logs', diagnoseIndexing(chain)),
    guarded('finality', diagnoseIdleChain(chain, session)),
    guarded('logs', chain.doctor.indexing()),
    guarded('balance', checkKeys(chain, session)),
    ...protocols.all.map((protocol) =>
      guarded(protocol.name, protocol.diagnose?.(chain) ?? Promise.resolve([])),
    ),
  ])
  return [...endpoints, ...rest.flat()]
}

async function checkLeg(path: RoutePath, { network, protocols }: Session): Promise<CheckResult[]> {
  const {
    route: { id, legs },
    from,
    to,
  } = path
  const hasSeveral = !legs.includes(to) || new Set(legs.map(({ domain }) => domain)).size < legs.length
  const tokens = hasSeveral ? ` (${from.symbol} to ${to.symbol})` : ''
  const subject = `${id} ${route(network.nameOf(from.domain), network.nameOf(to.domain))}${tokens}`
  const down = [from, to].find(({ domain }) => network.problem(domain))
  if (down)
    return about(subject, [
      warning('routers', `It could not be checked, as ${network.nameOf(down.domain)} cannot be used.`),
    ])
  return about(
    subject,
    await guarded('routers', protocols.named(HYPERLANE)?.diagnoseLeg?.(path) ?? Promise.resolve([])),
  )
}

/** Only the routes of `warpRoutes`: a fault in a stranger's route is not the operator's problem. */
async function checkRoutes(session: Session): Promise<CheckResult[]> {
  if (!session.config.warpRoutes) return []
  const routes = await session.config.knownRoutes()
  const paths = routes.all.filter(({ listed }) => listed).flatMap((listed) => routes.pathsOf(listed))
  return (await pLimit(LEGS_AT_ONCE).map(paths, (path) => checkLeg(path, session))).flat()
}

/** Checks all that a relayer with this config needs. It writes nothing and sends nothing. */
export async function examine(session: Session): Promise<CheckResult[]> {
  const redis = checkRedis(session.config)
  // Every chain joins first, as a destination's ISM is checked against each origin.
  const joined = await Promise.all(
    session.network.chains.map((chain) =>
      Promise.all([chain, chain.doctor.endpoints(), session.check(chain)]),
    ),
  )
  const chains = await Promise.all(
    joined.map(async ([chain, endpoints, check]) =>
      about(chain.name, await diagnoseChain(chain, endpoints, check, session)),
    ),
  )
  return [...about('redis', await redis), ...chains.flat(), ...(await checkRoutes(session))]
}
