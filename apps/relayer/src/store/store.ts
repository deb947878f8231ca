import type { RedisTarget } from '../config/types.ts'
import type { MessageRecord } from '../core/record.ts'
import { errorText } from '../support/text.ts'
import { BackupStore } from './backup.ts'
import { Costs } from './costs.ts'
import { Database } from './database.ts'
import { Income } from './income.ts'
import { Jobs } from './jobs.ts'
import { LaneStore } from './lane-store.ts'
import { Leases } from './leases.ts'
import { AlertStore } from './operator/alerts.ts'
import { AuditLog } from './operator/audit.ts'
import { Comparisons } from './operator/comparisons.ts'
import { ControlStore } from './operator/controls.ts'
import { ValidatorSets } from './operator/validator-sets.ts'
import { AccountBackfill } from './records/account-backfill.ts'
import { AccountIndex } from './records/account-index.ts'
import { IndexStore } from './records/index-store.ts'
import { Messages } from './records/messages.ts'
import { Migration } from './records/migration.ts'
import { Queries } from './records/queries.ts'
import { type ChangeListener, RecordWriter } from './records/record-writer.ts'
import { Signals } from './records/signals.ts'
import { connect } from './redis/connection.ts'
import { redisOutage } from './redis/faults.ts'
import { Assignments } from './replicas/assignments.ts'
import { Deployment } from './replicas/deployment.ts'
import { Notifications } from './replicas/notifications.ts'
import { Limiter, Memos } from './replicas/shared-state.ts'
import { SharedTime } from './replicas/shared-time.ts'

/** Everything that Ferry keeps in Redis. */
export class Store {
  readonly messages: Messages
  readonly migration: Migration
  readonly accounts: AccountIndex
  readonly accountBackfill: AccountBackfill
  readonly queries: Queries
  readonly audit: AuditLog
  readonly alerts: AlertStore
  readonly signals: Signals
  readonly jobs: Jobs
  readonly leases: Leases
  readonly assignments: Assignments
  readonly controls: ControlStore
  readonly deployment: Deployment
  readonly time: SharedTime
  readonly notifications: Notifications
  readonly limiter: Limiter
  readonly memos: Memos
  readonly costs: Costs
  readonly income: Income
  readonly validatorSets: ValidatorSets
  readonly comparisons: Comparisons
  readonly backup: BackupStore
  readonly #db: Database
  readonly #writer: RecordWriter
  #connectionError: string | undefined

  constructor(target: RedisTarget, redisPrefix: string, replica: string) {
    this.#db = new Database(connect(target, 'fail-fast'), redisPrefix)
    this.#db.redis.on('error', (error: Error & { lastNodeError?: Error }) => {
      this.#connectionError = errorText(error.lastNodeError ?? error)
    })
    this.jobs = new Jobs(this.#db.redis, target, redisPrefix)
    this.#writer = new RecordWriter(this.#db, (woken) =>
      this.jobs.addWoken(woken, (ids) => this.messages.getMany(ids)),
    )
    this.messages = new Messages(this.#writer)
    this.migration = new Migration(this.#writer, this.messages)
    this.accounts = new AccountIndex(this.#writer)
    this.queries = new Queries(this.#db, this.messages, this.accounts)
    this.audit = new AuditLog(this.#db)
    this.alerts = new AlertStore(this.#db)
    this.signals = new Signals(this.#writer)
    this.leases = new Leases(this.#db, replica)
    this.assignments = new Assignments(this.#db, replica)
    this.controls = new ControlStore(this.#db)
    this.deployment = new Deployment(this.#db)
    this.accountBackfill = new AccountBackfill(this)
    this.time = new SharedTime(this.#db)
    this.limiter = new Limiter(this.#db)
    this.memos = new Memos(this.#db)
    this.costs = new Costs(this.#db)
    this.income = new Income(this.#db)
    this.validatorSets = new ValidatorSets(this.#db)
    this.comparisons = new Comparisons(this.#db)
    this.backup = new BackupStore(this.#writer)
    this.notifications = new Notifications(connect(target, 'queueing'), this.#db.key('nudges'))
  }

  index(domain: number): IndexStore {
    return new IndexStore(this.#writer, domain)
  }

  lanes(domain: number): LaneStore {
    return new LaneStore(this.#writer, this.costs, domain)
  }

  onChange(listener: ChangeListener): void {
    this.#writer.onChange(listener)
  }

  countPaymentsWith(paidFor: (record: MessageRecord) => bigint): void {
    this.#writer.countPaymentsWith(paidFor)
  }

  /** Why Redis does not answer; `undefined` when it does. */
  async problem(): Promise<string | undefined> {
    // When the URL's database is refused, ioredis goes on in database 0.
    const wrongDatabase = /DB index|SELECT/.test(this.#connectionError ?? '')
    if (this.#db.redis.status !== 'ready' || wrongDatabase) return this.#connectionError ?? 'not connected'
    return this.#db.redis.exists(this.#db.key('meta')).then(() => undefined, errorText)
  }

  /** Why Redis takes no writes; `undefined` when it does. The write that asks changes nothing: its key never exists. */
  writeProblem(): Promise<string | undefined> {
    return this.#db.redis.set(this.#db.key('absent'), '', 'XX').then(
      () => undefined,
      (error: unknown) => redisOutage(error)?.detail ?? errorText(error),
    )
  }

  close(): void {
    this.signals.close()
    this.jobs.disconnect()
    this.notifications.close()
    this.#db.redis.disconnect()
  }
}
