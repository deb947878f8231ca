// One reload: read the config, refuse whatever would fail or stop a start, put it in force, and audit that.
import { isDeepStrictEqual } from 'node:util'
import { within } from '@ferry/io/timing'
import { type ConfigChange, compareConfigs } from '../config/changes.ts'
import type { LoadResult } from '../config/load.ts'
import type { Environment } from '../config/types.ts'
import type { ChainDriver } from '../core/chain-driver.ts'
import type { Protocols } from '../core/protocol.ts'
import { RELOAD_PATH, type ReloadReport, type Requester } from '../core/reload.ts'
import type { EngineParts } from '../engine/engine-parts.ts'
import { type ChainCheck, checkChain } from '../engine/joining.ts'
import { opensKeys } from '../engine/roles.ts'
import { LIMITS } from '../server/api/limits.ts'
import { systemClock } from '../support/clock.ts'
import { StartError } from '../support/exit.ts'
import { errorText, plainText } from '../support/text.ts'
import { closeAll, type Draft, type Engine } from './engine.ts'

/** Reloads take turns, so none may wait for ever: not on a pipe that stands for a file, a node, a KMS or Redis. */
const PATIENCE_MS = { files: 20_000, chain: 10_000, keys: 10_000, redis: 3_000 }
/** The config's checks depend on these. With another value, it could be valid with no key or no spend limit. */
const DECIDE_VALIDITY = ['roles', 'dryRun']

export interface ReloadSource {
  requester: Requester
  load(): Promise<LoadResult>
}

type Outcome = Omit<ReloadReport, 'replica' | 'otherReplicas'>

/** A node's or a KMS's own words may hold a host, which the audit log does not keep. */
class ChainsRefused extends StartError {
  readonly chains: readonly string[]

  constructor(problems: ReadonlyMap<string, string[]>) {
    super([...problems.values()].flat())
    this.chains = [...problems.keys()]
  }
}

const SILENT: ChainCheck = { status: 'unreachable', problems: ['it gave no answer in time'] }

/**
 * Checks a new driver as a start does, and has it join. An RPC that is new must answer. One that is down and
 * unchanged holds up no other change, such as a lower limit: the chain joins when it is back.
 */
async function admitChain(
  chain: ChainDriver,
  protocols: Protocols,
  { network, config }: EngineParts,
  env: Environment,
): Promise<{ problems: string[]; notices: string[] }> {
  const { name } = chain
  const check = (await within(checkChain(chain, protocols), PATIENCE_MS.chain)) ?? SILENT
  if (check.status === 'refused') return { problems: check.problems, notices: [] }
  const before = config.chains.find((known) => known.name === name)
  if (check.status !== 'fit' && !isDeepStrictEqual(before?.rpcUrls, chain.config.rpcUrls)) {
    const problem = `chains.${name}.rpcUrls: the chain cannot be reached: ${check.problems.join(' ')}. Correct the URL, or reload when it answers.`
    return { problems: [problem], notices: [] }
  }
  const opening = opensKeys(config) ? chain.openSigners(env) : Promise.resolve()
  const failure = await within(
    opening.then(() => '', errorText),
    PATIENCE_MS.keys,
  )
  if (failure !== '')
    return { problems: [`chains.${name}.signer: cannot be opened: ${failure ?? 'no answer'}.`], notices: [] }
  if (check.status !== 'fit')
    return { problems: [], notices: [`Chain ${name} does not answer. It joins when it does.`] }
  await network.join(chain)
  return { problems: [], notices: [] }
}

/** Returns notices. */
async function admitChains(
  draft: Draft,
  names: string[],
  engine: Engine,
  env: Environment,
): Promise<string[]> {
  const protocols = engine.protocolsOf(draft)
  const chains = draft.chains.map(({ driver }) => driver).filter(({ name }) => names.includes(name))
  const verdicts = await Promise.all(
    chains.map(async (chain) => ({ chain, ...(await admitChain(chain, protocols, engine.parts, env)) })),
  ).finally(() => closeAll(protocols.all))
  const refused = verdicts.filter(({ problems }) => problems.length > 0)
  if (refused.length > 0)
    throw new ChainsRefused(new Map(refused.map(({ chain, problems }) => [chain.name, problems])))
  return verdicts.flatMap(({ notices }) => notices)
}

/** The heartbeat would end the process for a chain that is not the one in Redis. This is the last check: it stamps. */
async function claimChains({ config }: Draft, { store }: EngineParts): Promise<void> {
  const claim = await within(store.deployment.claim(config.chains), PATIENCE_MS.redis).catch(() => undefined)
  if (!claim) throw new StartError(['Redis does not answer, or takes no writes. Reload when it does.'])
  if (claim.problems.length > 0) throw new StartError(claim.problems)
}

function requireRunning({ relayer }: Engine): void {
  if (!relayer.isRunning) throw new StartError(['Ferry is stopping.'])
}

/** Throws before anything has changed, or else passes. Returns notices. */
async function apply(change: ConfigChange, engine: Engine, env: Environment): Promise<string[]> {
  const decisive = change.needsRestart.filter((key) => DECIDE_VALIDITY.includes(key))
  if (decisive.length > 0)
    throw new StartError(
      decisive.map(
        (key) =>
          `${key}: needs a restart, and the other settings depend on it. Restart Ferry, or change it back.`,
      ),
    )
  const draft = await engine.draft(change.config)
  const opened = [...change.added, ...change.reopened]
  let notices: string[]
  try {
    notices = await admitChains(draft, opened, engine, env)
    requireRunning(engine)
    await claimChains(draft, engine.parts)
  } catch (error) {
    void closeAll(draft.chains.map(({ driver }) => driver))
    throw error
  }
  const kept = change.config.chains.map(({ name }) => name).filter((name) => !opened.includes(name))
  await engine.replace(draft, kept)
  return notices
}

function logOutcome(
  { log }: EngineParts,
  { ok, problems, notices, needsRestart, ...changes }: Outcome,
): void {
  for (const notice of notices) log.info(notice)
  for (const problem of problems) log.error(problem)
  if (needsRestart.length > 0) log.warn(`These settings need a restart: ${needsRestart.join(', ')}`)
  if (ok) log.info(changes, 'The config was reloaded')
  else log.error('The config was not reloaded, and nothing has changed')
}

async function audit(
  { store, log, replica }: EngineParts,
  requester: Requester,
  { notices: _, ...outcome }: Outcome,
): Promise<void> {
  const reply = plainText(JSON.stringify(outcome), LIMITS.auditTextLength)
  const entry = { ...requester, path: RELOAD_PATH, status: outcome.ok ? 200 : 422, reply }
  await within(store.audit.add({ at: systemClock.now(), replica, ...entry }), PATIENCE_MS.redis).catch(
    (error: unknown) => log.warn(`That reload is not in the audit log: ${errorText(error)}`),
  )
}

/** Make one call at a time. A config that cannot be used is reported, and never thrown. */
export async function reload(engine: Engine, env: Environment, source: ReloadSource): Promise<ReloadReport> {
  const { parts } = engine
  const none = { added: [], removed: [], changed: [], needsRestart: [] }
  let outcome: Outcome = { ok: false, ...none, problems: [], notices: [] }
  let audited: string[] | undefined
  try {
    requireRunning(engine)
    const loaded = await within(source.load(), PATIENCE_MS.files)
    if (!loaded)
      throw new StartError(['The config files were not read in time. A pipe can be read only once.'])
    if (!loaded.ok) throw new StartError(loaded.problems)
    const change = compareConfigs(parts.config, loaded.config)
    const { added, removed, changed, needsRestart } = change
    outcome.needsRestart = needsRestart
    const notices = [...loaded.notices, ...(await apply(change, engine, env))]
    outcome = { ok: true, added, removed, changed, needsRestart, problems: [], notices }
  } catch (error) {
    outcome.problems = error instanceof StartError ? [...error.problems] : [errorText(error)]
    if (error instanceof ChainsRefused)
      audited = error.chains.map(
        (name) => `chains.${name}: its RPC, contracts or keys failed a check. The log says how.`,
      )
  }
  logOutcome(parts, outcome)
  await audit(parts, source.requester, { ...outcome, problems: audited ?? outcome.problems })
  const replicas = await within(parts.store.deployment.replicas(), PATIENCE_MS.redis).catch(() => undefined)
  const otherReplicas = (replicas ?? []).map(({ id }) => id).filter((id) => id !== parts.replica)
  return { ...outcome, replica: parts.replica, otherReplicas: otherReplicas.sort() }
}
