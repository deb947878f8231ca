import type { IndexerPorts } from '../../../core/chain-driver.ts'
import { anchorOf } from '../../../core/indexing/cursors.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import type { EvmChain } from '../chain.ts'
import type { Block } from '../types.ts'
import { ChainWatches } from './chain-watches.ts'
import { CountCheck } from './count-check.ts'
import { isAnchorCanonical } from './fork.ts'
import type { LogRecorder } from './log-recorder.ts'
import { Rereader } from './rereader.ts'
import type { TaskName, Tasks } from './tasks.ts'
import { buildsOnAnchor, nextCheck, type Poll, runsCheck } from './tip-decisions.ts'

type Work = () => Promise<void>

/** The reads that go with the tip's polls. They run in the background, so the tip waits for none of them. */
export class Checks {
  /** Set when a check finds something that a reorg would explain. The tip looks into it. */
  suspectsFork = false
  readonly counts: CountCheck
  readonly #chain: EvmChain
  readonly #index: IndexSink
  readonly #tasks: Tasks
  readonly #watches: ChainWatches
  readonly #rereader: Rereader
  readonly #ranAt = new Map<TaskName, number>()

  constructor(chain: EvmChain, recorder: LogRecorder, ports: IndexerPorts, tasks: Tasks) {
    this.#chain = chain
    this.#index = ports.index
    this.#tasks = tasks
    this.#watches = new ChainWatches(chain, ports.signals, tasks)
    this.#rereader = new Rereader(chain, recorder, ports)
    this.counts = new CountCheck(chain, ports, () => {
      this.suspectsFork = true
    })
  }

  /** `head` is unset when the tip has none that it can use. */
  async startOne(outcome: Poll['outcome'], head: Block | undefined): Promise<void> {
    const { settled, latest, config } = this.#chain
    const hasChecked = this.#ranAt.size > 0
    const poll = { outcome, hasChecked, headChangedAt: settled.changedAt, blockTimeMs: config.blockTimeMs }
    if (!runsCheck(poll, Date.now())) return
    const due = await this.#due(head)
    const chosen = nextCheck([...due.keys()], this.#ranAt)
    // Reads of one block in one tick travel in one call.
    const sharesCall = settled === latest && this.#index.cursor.tip === head?.number
    const pair: TaskName[] = ['counts', 'watches']
    for (const [name, work] of due) {
      if (name !== chosen && !(sharesCall && chosen && pair.includes(chosen) && pair.includes(name))) continue
      this.#ranAt.set(name, performance.now())
      this.#tasks.start(name, work)
    }
  }

  async #due(head: Block | undefined): Promise<Map<TaskName, Work>> {
    const due = new Map<TaskName, Work>()
    const add = async (
      name: TaskName,
      find: () => Promise<Work | undefined> | Work | undefined,
    ): Promise<void> => {
      const work = this.#tasks.isFree(name) && (await find())
      if (work) due.set(name, work)
    }
    await add('counts', () => (head && this.counts.isDue ? () => this.counts.run() : undefined))
    await add('watches', () => this.#watches.due(head))
    await add('anchor', () =>
      head && !buildsOnAnchor(this.#index.cursor, head) ? () => this.#checkAnchor(head) : undefined,
    )
    await add('reread', () => this.#rereader.dueBlocks())
    await add('receipt', () => this.#rereader.dueReceipt())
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
