import { within } from '@ferry/io/timing'
import { type Frontier, frontierNodes, frontierRoot } from '@ferry/merkle'
import type { RpcEndpointConfig } from '../config/types.ts'
import type { BlockRef } from '../core/block.ts'
import type { ChainTip } from '../core/indexing/event-source.ts'
import { errorText } from '../support/text.ts'
import { agreeing, EMPTY, isSame, quorumOf, reachedHeights, type Tree } from './trees.ts'

/** Once a quorum has answered and differs, the other endpoints get this long. */
const GRACE_MS = 2_000
/** An endpoint that takes longer over a glance is passed over for a vote. */
const GLANCE_MS = 1_000

/** One RPC endpoint, asked alone. */
export interface Voter {
  endpoint: RpcEndpointConfig
  /** Its host, with any secret masked. */
  name: string
  tip(): Promise<ChainTip>
  /** `undefined` where there is no hook. */
  frontier(block: BlockRef): Promise<Frontier | undefined>
}

/** What one endpoint said in a vote. It has no `tree` if it was not asked for one, or did not answer. */
export interface Ballot {
  voter: Voter
  height?: number
  tree?: Tree
  error?: string
}

/** Waits for all, but for no more once `isEnough`, and only briefly once a quorum has succeeded. */
async function gather(tasks: Promise<boolean>[], quorum: number, isEnough: () => boolean): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  await new Promise((finish) => {
    let succeeded = 0
    const counted = tasks.map(async (task) => {
      if (!(await task)) return
      if (isEnough()) finish(undefined)
      else if (++succeeded === quorum) timer = setTimeout(finish, GRACE_MS)
    })
    void Promise.all(counted).then(finish)
  })
  clearTimeout(timer)
}

const filling = (ballot: Ballot, fill: () => Promise<void>): Promise<boolean> =>
  fill().then(
    () => true,
    (error: unknown) => {
      ballot.error = errorText(error)
      return false
    },
  )

/** Throws for a frontier that no tree has. */
function treeAt(block: number, frontier: Frontier = EMPTY): Tree {
  frontierNodes(frontier)
  return { branch: frontier.branch, count: frontier.count, block }
}

export function describeBallot({ voter, height, tree, error }: Ballot): string {
  if (tree) return `${voter.name} has ${tree.count} leaves, root ${frontierRoot(tree).slice(0, 10)}`
  if (error) return `${voter.name} failed (${error})`
  return `${voter.name} ${height === undefined ? 'has not answered' : `has final block ${height}`}`
}

/** Asks a chain's endpoints what the hook holds. Two thirds of them must agree, whether the rest answer or not. */
export class Voters {
  readonly all: readonly Voter[]
  readonly quorum: number
  /** Of the last vote. */
  ballots: Ballot[] = []
  #glances = 0
  #votes = 0

  constructor(all: readonly Voter[]) {
    this.all = all
    this.quorum = quorumOf(all.length)
  }

  /** One endpoint's newest tree, final or not, in one call. They take turns. It only says when to vote. */
  glance(): Promise<Frontier | undefined> {
    const voter = this.all[this.#glances++ % this.all.length] as Voter
    const frontier = voter.frontier('latest').then((found) => treeAt(0, found))
    return within(frontier, GLANCE_MS).catch(() => undefined)
  }

  /** The tree at the highest final block at which a quorum agrees. Throws if there is none. */
  async vote(): Promise<Tree> {
    const ballots: Ballot[] = this.all.map((voter) => ({ voter }))
    this.ballots = ballots
    const heights = (): number[] => ballots.flatMap(({ height }) => height ?? [])
    const agreed = (): Tree[] | undefined =>
      agreeing(
        ballots.flatMap(({ tree }) => tree ?? []),
        this.quorum,
      )

    const tips = ballots.map((ballot) =>
      filling(ballot, async () => {
        const { height, counts } = await ballot.voter.tip()
        // A chain that keeps no past state gives its final tree with the tip.
        if (counts?.frontier) ballot.tree = treeAt(height, counts.frontier)
        else ballot.height = height
      }),
    )
    const isLevel = (): boolean =>
      heights().some((one) => heights().filter((other) => other === one).length >= this.quorum)
    await gather(tips, this.quorum, () => isLevel() || agreed() !== undefined)

    const readTrees = async (): Promise<void> => {
      // A height that a liar made up gets no quorum, so the lower ones are tried too.
      for (const block of reachedHeights(heights(), this.quorum)) {
        if (agreed()) return
        const reads = ballots
          .filter(({ height }) => height !== undefined && height >= block)
          .map((ballot) =>
            filling(ballot, async () => {
              ballot.tree = treeAt(block, block < 0 ? EMPTY : await ballot.voter.frontier(block))
            }),
          )
        await gather(reads, this.quorum, () => agreed() !== undefined)
      }
    }
    const heard = heights().length
    await readTrees()
    if (!agreed()) {
      // The quickest may have included a liar.
      await within(Promise.all(tips), GRACE_MS)
      if (heights().length > heard) await readTrees()
    }

    const alike = agreed()
    // The votes cover the tree, and not its block. They take turns, so that a wrong block holds up only one vote.
    if (alike) return alike[this.#votes++ % alike.length] as Tree
    if (ballots.length === 1) throw new Error(ballots[0]?.error)
    const said = ballots.map(describeBallot).join('; ')
    throw new Error(`fewer than ${this.quorum} of ${ballots.length} endpoints agree on the tree: ${said}`)
  }

  /** Those of the last vote that had a different tree of the same size. */
  dissenters(tree: Tree): Ballot[] {
    return this.ballots.filter(({ tree: own }) => own?.count === tree.count && !isSame(own, tree))
  }
}
