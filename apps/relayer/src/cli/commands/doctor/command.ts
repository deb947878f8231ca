import { pino } from 'pino'
import type { LoadOptions } from '../../../config/load.ts'
import { agentsOf, inspectValidatorConfig } from '../../../config/validator.ts'
import { ok, problem, warning } from '../../../core/diagnosis.ts'
import { groupBy } from '../../../support/collections.ts'
import { Exit, StartError } from '../../../support/exit.ts'
import { counted } from '../../../support/format.ts'
import { diagnoseValidator } from '../../../validator/diagnose.ts'
import { openSetup } from '../../../validator/setup.ts'
import { CHAIN_KINDS, openChain } from '../../chain-kinds.ts'
import { command, report } from '../../command.ts'
import { openSession, SETTINGS_HELP, tryConfig } from '../../standalone/with-chains.ts'
import type { Arguments } from '../../terminal/arguments.ts'
import { about, type CheckResult, examine } from './checks.ts'
import { testWebhooks } from './notify.ts'

function findingsLines(findings: readonly CheckResult[]): string[] {
  const width = Math.max(...findings.map(({ check }) => check.length))
  const row = (status: string, check: string, text: string): string =>
    `  ${status.padEnd(7)}  ${check.padEnd(width)}  ${text}`
  const sections = [...groupBy(findings, ({ subject }) => subject)].flatMap(([subject, group]) => [
    subject,
    ...group.flatMap(({ status, check, detail, fix }) => [
      row(status === 'problem' ? 'PROBLEM' : status, check, detail),
      ...(fix ? [row('', '', `Fix: ${fix}`)] : []),
    ]),
  ])
  const count = (status: string): string =>
    counted(findings.filter((finding) => finding.status === status).length, status)
  return [...sections, '', `${count('problem')}, ${count('warning')}.`]
}

const USAGE = `Usage: ferry doctor [options]

Checks the config, Redis, and each chain’s RPCs, chain id, contracts, balances and default ISM.
With warpRoutes, it checks each leg of each route in the place of the default ISM.
It says what to fix. It writes nothing and sends no transaction.
With originChainName, it checks a validator: its key, RPCs, announcement and storage.

A problem keeps messages from being delivered, such as a wrong chain id, an empty key or a lost quorum.
A warning is a risk, such as a spare endpoint that is down, a low balance or one validator that is behind.
For each EVM endpoint, up to about 80 requests find its widest log query and how far back it has logs and state.
A node that answers for pruned blocks with no logs and no error seems to have them.

  --strict               Count warnings as problems in the exit code.
  --dry-run              Check for a dry run, which needs no key.
  --notify               Also send a test notice to each of the webhooks.
  --json                 Print JSON.

${SETTINGS_HELP}
Exit codes: 0 no problem, 1 a problem was found, 2 bad usage.`

const refused = (problems: readonly string[]): CheckResult[] =>
  about(
    'config',
    problems.map((detail) => problem('settings', detail)),
  )

function accepted(notices: readonly string[]): CheckResult[] {
  // Every official config has keys that only the Rust relayer needs, and they do no harm.
  const doubts = notices.filter((notice) => !notice.includes('is not needed.'))
  return about('config', [
    ok('settings', 'The config is valid.'),
    ...doubts.map((notice) => warning('settings', notice)),
  ])
}

async function relayerFindings(args: Arguments): Promise<CheckResult[]> {
  if (args.has('dry-run')) args.settings.push('--dryRun')
  const loaded = await tryConfig(args)
  if (!loaded.ok) return refused(loaded.problems)
  const session = await openSession(loaded.config, { keys: true })
  const [findings, notified] = await Promise.all([
    examine(session),
    args.has('notify') ? testWebhooks(loaded.config.webhooks, process.env) : [],
  ])
  return [...accepted(loaded.notices), ...findings, ...about('webhooks', notified)]
}

async function validatorFindings(sources: LoadOptions): Promise<CheckResult[]> {
  const { config, problems, notices } = await inspectValidatorConfig(sources)
  if (!config) return refused(problems)
  const setup = await openSetup(config, sources.env, (chain) => openChain(chain, pino({ level: 'silent' })))
  return [...accepted(notices), ...about(`validator of ${config.chain.name}`, await diagnoseValidator(setup))]
}

async function findingsOf(args: Arguments): Promise<CheckResult[]> {
  const sources = { argv: args.settings, env: process.env, cwd: process.cwd(), kinds: CHAIN_KINDS }
  const { relayer, validator } = await agentsOf(sources)
  const checks = [
    (relayer || args.has('notify')) && relayerFindings(args),
    validator && validatorFindings(sources),
  ].filter((check) => check !== false)
  const orRefused = (error: unknown): CheckResult[] => {
    if (error instanceof StartError) return refused(error.problems)
    throw error
  }
  return (await Promise.all(checks.map((check) => check.catch(orRefused)))).flat()
}

export const main = command(
  { name: 'doctor', switches: ['strict', 'dry-run', 'notify'] },
  USAGE,
  async (args) => {
    const findings = await findingsOf(args)
    const passes = findings.every(
      ({ status }) => status === 'ok' || (status === 'warning' && !args.has('strict')),
    )
    report(args, { ok: passes, findings }, () => findingsLines(findings))
    return passes ? Exit.ok : Exit.problem
  },
)
