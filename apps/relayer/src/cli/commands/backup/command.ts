import { existsSync, lstatSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { hostname } from 'node:os'
import { basename } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { sleep } from '@ferry/io/timing'
import type { Config, RedisTarget } from '../../../config/types.ts'
import { Transitions } from '../../../core/transitions.ts'
import { describeTarget } from '../../../store/redis/connection.ts'
import { EmbeddedRedis } from '../../../store/redis/embedded.ts'
import { isRefusal, redisOutage, urlMistake } from '../../../store/redis/faults.ts'
import { inspectRedis } from '../../../store/redis/inspect.ts'
import { GRANT_RIGHTS, lacking } from '../../../store/redis/rights.ts'
import { conflicts } from '../../../store/replicas/deployment.ts'
import { Store } from '../../../store/store.ts'
import { createFile, replaceFile } from '../../../support/atomic-file.ts'
import { systemClock } from '../../../support/clock.ts'
import { Exit, StartError } from '../../../support/exit.ts'
import { amount, counted } from '../../../support/format.ts'
import { errorText } from '../../../support/text.ts'
import { command, report } from '../../command.ts'
import { configOf, SETTINGS_HELP } from '../../standalone/with-chains.ts'
import { labelled, moment } from '../../terminal/format.ts'
import { type Backup, decodeBackup, encodeBackup } from './file.ts'
import { type Restored, restoreBackup } from './restore.ts'
import { readBackup } from './save.ts'

const CONNECT_MS = 10_000
const OWNER_ONLY = 0o600
const LISTED_IDS = 20
/** In place of a file, since a container may have no folder to write in. */
const PIPE = '-'

async function connected(store: Store): Promise<void> {
  const deadline = systemClock.uptime() + CONNECT_MS
  for (let problem = await store.problem(); problem; problem = await store.problem()) {
    if (systemClock.uptime() > deadline) throw new Error(problem)
    await sleep(20)
  }
}

/** Ferry's own Redis is started for the task if it does not run, and then stopped again. */
async function withStore<T>(
  config: Config,
  name: 'backup' | 'restore',
  task: (store: Store) => Promise<T>,
): Promise<T> {
  const embedded = config.redis ? undefined : new EmbeddedRedis(config.db)
  const target = (config.redis ?? embedded?.target) as RedisTarget
  const unusable = (error: unknown): never => {
    const text = errorText(error)
    throw new StartError([
      urlMistake(text) ??
        `Redis at ${describeTarget(target)} cannot be used (${text}). Mend that, and run ferry ${name} again.`,
    ])
  }
  let store: Store | undefined
  try {
    await embedded?.ensureRunning()
    // Its subscription keeps a relayer that stops meanwhile from stopping its Redis.
    store = new Store(target, config.redisPrefix, name)
    const found = await inspectRedis(target, config.redisPrefix, config.chains).catch(unusable)
    // A script that is refused halfway would leave its earlier writes behind.
    if (name === 'restore' && found.missingRights?.length)
      throw new StartError([`redisUrl: ${lacking(found.missingRights)}. ${GRANT_RIGHTS}`])
    if (found.conflicts.length > 0) throw new StartError(found.conflicts)
    await connected(store).catch(unusable)
    await store.time.join()
    return await task(store)
  } catch (error) {
    if (isRefusal(error) || redisOutage(error)) return unusable(error)
    throw error
  } finally {
    store?.close()
    await embedded?.stopUnlessShared()
  }
}

type Contents = Record<
  'pauses' | 'denyRules' | 'gasRules' | 'parked' | 'auditEntries' | 'costDays' | 'counts',
  number
>

function contentsOf({ controls, parked, audit, costs, counts }: Backup): Contents {
  return {
    pauses: controls.paused.length,
    denyRules: controls.deny.length,
    gasRules: controls.gasRules.length,
    parked: parked.length,
    auditEntries: audit.length,
    costDays: costs.length,
    counts: counts.length,
  }
}

function savedLines(file: string, saved: Contents): string[] {
  const rules = [
    counted(saved.pauses, 'pause'),
    counted(saved.denyRules, 'deny rule'),
    counted(saved.gasRules, 'gas rule'),
  ]
  return [
    `Wrote ${file}.`,
    ...labelled('Controls', rules.join(', ')),
    ...labelled('Parked', counted(saved.parked, 'message')),
    ...labelled('Spending', counted(saved.counts, 'daily count')),
    ...labelled('Costs', counted(saved.costDays, 'day')),
    ...labelled('Audit', counted(saved.auditEntries, 'change')),
  ]
}

const nameTaken = (file: string): StartError =>
  new StartError([`${file} exists. Name another file, or give --force to replace it.`])

async function writeToFile(file: string, bytes: Buffer, replaces: boolean): Promise<void> {
  const written = await (replaces ? replaceFile : createFile)(file, bytes, OWNER_ONLY).catch(
    (error: unknown) => {
      throw new StartError([
        `${file} cannot be written (${errorText(error)}). Name a file in a writable folder.`,
      ])
    },
  )
  if (written === false) throw nameTaken(file)
}

async function writeToPipe(bytes: Buffer): Promise<number> {
  // To other commands, a reader that goes away has seen enough. Here it has lost the backup.
  process.stdout.removeAllListeners('error').on('error', () => undefined)
  const error = await new Promise((resolve) => process.stdout.write(bytes, resolve))
  if (error) throw new StartError([`The output is not whole (${errorText(error)}). Run ferry backup again.`])
  return Exit.ok
}

const BACKUP_USAGE = `Usage: ferry backup [file] [options]

Saves what the chains cannot give back: pauses, deny rules and run-time gas rules, parked messages, the audit
log, cost and income totals, and the counts behind daily limits. It reads Redis itself, so Ferry need not run.

  [file]                 Default: ferry-backup-<time>.jsonl. Only its owner may read it. - is standard output.
  --force                Replace the file if it exists.
  --json                 Print JSON.

${SETTINGS_HELP}
Exit codes: 0 saved, 1 a problem was found, 2 bad usage.`

const backupSyntax = {
  name: 'backup',
  switches: ['force'],
  words: { what: 'at most one file', min: 0, max: 1 },
}

export const backup = command(backupSyntax, BACKUP_USAGE, async (args) => {
  const [file = `ferry-backup-${moment(systemClock.now()).replaceAll(':', '')}.jsonl`] = args.words
  if (file === PIPE) {
    if (args.has('json') || process.stdout.isTTY)
      throw args.misuse('With -, redirect the output, and leave out --json.')
  } else if (existsSync(file)) {
    if (!lstatSync(file).isFile()) throw new StartError([`${file} is not a plain file. Name one.`])
    if (!args.has('force')) throw nameTaken(file)
  }

  const config = await configOf(args)
  const hasRedis = config.redis || existsSync(config.db)
  const saved =
    hasRedis && (await withStore(config, 'backup', (store) => readBackup(store, systemClock.now())))
  // An empty backup would look like a good one, and could replace it.
  if (!saved) {
    const place = config.redis ? `Redis at ${describeTarget(config.redis)}` : config.db
    const fix = 'Give the redisUrl, db and redisPrefix that the relayer runs with.'
    throw new StartError([`${place} holds no data of Ferry’s under the prefix ${config.redisPrefix}. ${fix}`])
  }
  const bytes = encodeBackup(saved)
  const check = decodeBackup(bytes)
  if (!check.ok)
    throw new StartError([`Redis holds data that a restore would refuse: its backup ${check.problem}`])

  if (file === PIPE) return writeToPipe(bytes)
  await writeToFile(file, bytes, args.has('force'))
  const contents = contentsOf(saved)
  report(args, { file, createdAt: saved.createdAt, ...contents }, () => savedLines(file, contents))
  return Exit.ok
})

async function readBackupFile(file: string, { chains }: Config): Promise<Backup> {
  const refusal = (problem: string): StartError => new StartError([`${file} ${problem} Nothing was changed.`])
  const decoded = decodeBackup(
    await (file === PIPE ? buffer(process.stdin) : readFile(file)).catch((error: unknown) => {
      throw refusal(`cannot be read (${errorText(error)}).`)
    }),
  )
  if (!decoded.ok) throw refusal(decoded.problem)
  const saved = decoded.backup.chains
  const meta = Object.fromEntries(saved.map((chain) => [`chain:${chain.domainId}`, JSON.stringify(chain)]))
  if (conflicts(meta, chains).length === 0) return decoded.backup
  const names = saved.map(({ name }) => name).join(', ')
  throw refusal(
    `is another deployment’s backup: its chains (${names}) do not have the domains, chain ids and mailboxes of this config.`,
  )
}

function restoredLines(createdAt: number, restored: Restored, { chains }: Config): string[] {
  const { parked } = restored
  const counts = restored.counts.map(({ day, destination, added }) => {
    const chain = chains.find(({ domainId }) => domainId === destination)
    return `${chain ? amount(BigInt(added), chain.nativeToken) : added} added to the count of ${chain?.name ?? destination} for ${day}`
  })
  return [
    `Restored the backup of ${moment(createdAt)}.`,
    ...labelled('Controls', restored.controls ? 'Merged' : 'Unchanged'),
    ...labelled(
      'Parked',
      `${counted(parked.restored, 'message')} parked, ${parked.unchanged} unchanged`,
      parked.sent.length > 0 &&
        `${counted(parked.sent.length, 'message')} had been sent or delivered before this restore:`,
      ...parked.sent.slice(0, LISTED_IDS),
      parked.sent.length > LISTED_IDS && '--json lists them all.',
    ),
    ...labelled(
      'Spending',
      ...(counts.length > 0 ? counts : ['No daily count changed']),
      restored.valueClaims > 0 &&
        `${counted(restored.valueClaims, 'packet')} added to LayerZero’s value budgets`,
    ),
    ...labelled('Costs', `${counted(restored.costDays, 'day')} raised`),
    ...labelled('Audit', `${counted(restored.auditEntries, 'change')} added`),
  ]
}

const RESTORE_USAGE = `Usage: ferry restore <file> [options]

Merges a file of ferry backup into Redis. Newer decisions stand, no count or total falls, and running it again
doubles nothing. Running replicas follow at once. After a loss of data, run it before you start Ferry, which
would deliver what was parked or denied. The destinations of parked messages are paused while it works. If it
is killed, they stay so until you run it again.

  <file>                 - is standard input.
  --json                 Print JSON.

${SETTINGS_HELP}
Exit codes: 0 restored, 1 a problem was found, 2 bad usage.`

export const restore = command(
  { name: 'restore', words: { what: 'one file', min: 1, max: 1 } },
  RESTORE_USAGE,
  async (args) => {
    const file = args.words[0] as string
    const config = await configOf(args)
    const saved = await readBackupFile(file, config)
    const { createdAt } = saved
    const restored = await withStore(config, 'restore', (store) => {
      const now = systemClock.now()
      const begin = async (): Promise<void> => {
        // Data of format 1 keeps its stamp, since a new one would stop its replicas.
        const isEmpty = (await store.backup.chains()).length === 0
        const problems = isEmpty ? (await store.deployment.claim(config.chains)).problems : []
        if (problems.length > 0) throw new StartError(problems)
        // First, so that a restore which is killed is in the log too.
        await store.audit.add({
          at: now,
          replica: hostname(),
          client: 'command line',
          method: 'ferry',
          path: 'restore',
          request: JSON.stringify({ file: basename(file), createdAt }),
          status: 202,
          reply: JSON.stringify(contentsOf(saved)),
        })
      }
      return restoreBackup(store, saved, {
        now,
        transitions: new Transitions(config.maxMessageRetries),
        begin,
      })
    })
    report(args, { file, createdAt, ...restored }, () => restoredLines(createdAt, restored, config))
    return Exit.ok
  },
)
