import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { Diagnosis } from '../../../core/diagnosis.ts'
import { guarded, problem, warning } from '../../../core/diagnosis.ts'
import { diagnoseIndexing } from '../../../engine/indexing/diagnose.ts'
import { diagnoseIdleChain } from '../../../engine/indexing/idle-chain.ts'
import type { ChainCheck } from '../../../engine/joining.ts'
import { opensKeys, originOnlyChains } from '../../../engine/roles.ts'
import type { Session } from '../../standalone/session.ts'
import { checkRedis } from './redis.ts'

/** `subject` is `config`, `redis` or a chain's name. */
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
  return [...about('redis', await redis), ...chains.flat()]
}
