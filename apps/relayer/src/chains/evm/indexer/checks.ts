import type { IndexerPorts } from '../../../core/chain-driver.ts'
import { anchorOf } from '../../../core/indexing/cursors.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import type { EvmChain } from '../chain.ts'
import type { Block } from '../types.ts'
import { CountCheck } from './count-check.ts'
import { isAnchorCanonical } from './fork.ts'
import type { LogRecorder } from './log-recorder.ts'
import { Rereader } from './rereader.ts'
import type { TaskName, Tasks } from './tasks.ts'
import { buildsOnAnchor, nextCheck, type Poll, runsCheck } from './tip-decisions.ts'

/** It returns true when it has more to do. */
type Work = () => Promise<unknown>

const CHECKS = ['counts', 'anchor', 'reread', 'receipt'] as const
type CheckName = (typeof CHECKS)[number]

/** The reads that go with the tip's polls. They run in the background, so the tip waits for none of them. */
export class Checks {
  /** Set when a check finds something that a reorg would explain. The tip looks into it. */
  suspectsFork = false
  readonly counts: CountCheck
  readonly #chain: EvmChain
  readonly #index: IndexSink
  readonly #tasks: Tasks
  readonly #rereader: Rereader
  readonly #ranAt = new Map<TaskName, number>()

  constructor(chain: EvmChain, recorder: LogRecorder, ports: IndexerPorts, tasks: Tasks) {
    this.#chain = chain
    this.#index = ports.index
    this.#tasks = tasks
    this.#rereader = new Rereader(chain, recorder, ports)
    this.counts = new CountCheck(chain, ports, () => {
      this.suspectsFork = true
    })
  }

  /** `head` is unset when the tip has none that it can use. */
  async startOne(outcome: Poll['outcome'], head: Block | undefined): Promise<void> {
    const { settled, config } = this.#chain
    const hasChecked = this.#ranAt.size > 0
    const poll = { outcome, hasChecked, headChangedAt: settled.changedAt, blockTimeMs: config.blockTimeMs }
    if (!runsCheck(poll, Date.now())) return
    const due = await this.#due(head)
    const chosen = nextCheck([...due.keys()], this.#ranAt)
    for (const [name, work] of due) if (name === chosen) this.#start(name, work)
  }

  /** For a tip that polls rarely: everything that is due, and a second read of blocks to its end. */
  async startAll(head: Block): Promise<void> {
    for (const [name, work] of await this.#due(head)) this.#start(name, work, true)
  }

  /** Between polls: only the checks that waiting messages need. */
  async startWaits(): Promise<void> {
    for (const [name, work] of await this.#due(undefined, ['receipt'])) this.#start(name, work)
  }

  #start(name: TaskName, work: Work, toItsEnd = false): void {
    this.#ranAt.set(name, performance.now())
    this.#tasks.start(name, async () => (await work()) === true && toItsEnd)
  }

  async #due(head: Block | undefined, names: readonly CheckName[] = CHECKS): Promise<Map<TaskName, Work>> {
    const finders: Record<CheckName, () => Promise<Work | undefined> | Work | undefined> = {
      counts: () => (head && this.counts.isDue ? () => this.counts.run() : undefined),
      anchor: () =>
        head && !buildsOnAnchor(this.#index.cursor, head) ? () => this.#checkAnchor(head) : undefined,
      reread: () => this.#rereader.dueBlocks(),
      receipt: () => this.#rereader.dueReceipt(),
    }
    const due = new Map<TaskName, Work>()
    for (const name of names) {
      const work = this.#tasks.isFree(name) && (await finders[name]())
      if (work) due.set(name, work)
    }
    return due
  }

  async #checkAnchor(head: Block): Promise<void> {
    const { anchor } = this.#index.cursor
    if (head.number < anchor.number) return
    if (!(await isAnchorCanonical(this.#chain, anchor, head))) this.suspectsFork = true
    // The tip may have moved the anchor meanwhile.
    else await this.#index.update((now) => (now.anchor === anchor ? { ...now, anchor: anchorOf(head) } : now))
  }
}
