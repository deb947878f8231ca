// What Ferry makes of a build of ISM metadata, beside the metadata: its names, its cost and its report.
import { byteLength, type Hex } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import type { BuildResult, ChainReader, GuardedFetch, IsmNode } from '@ferry/ism'
import { type ChainIds, withAccountsShown } from '../../core/chain-ids.ts'
import type { Events } from '../../core/events.ts'
import { sum } from '../../support/numbers.ts'
import type { IsmAccess } from './contracts.ts'

/** A plug-in writes its own part of the tree, which may hold any JSON. */
export const nodesOf = (node: IsmNode | undefined): IsmNode[] =>
  node ? [node, ...(Array.isArray(node.children) ? node.children.flatMap(nodesOf) : [])] : []

/** ISM builders know only hex. This names each ISM of their result as the destination's users would. */
export function withIsmsShown(result: BuildResult, ids: ChainIds): BuildResult {
  const { address } = result.tree
  if (ids.showAccount(address) === address) return result
  const isms = nodesOf(result.tree).map((node) => node.address)
  const show = ({ children, ...node }: IsmNode): IsmNode => ({
    ...withAccountsShown(node, isms, ids),
    address: ids.showAccount(node.address) as Hex,
    ...(children && { children: children.map(show) }),
  })
  return {
    ...(result.status === 'ready' ? result : withAccountsShown(result, isms, ids)),
    tree: show(result.tree),
  }
}

/** About how much of each takes the process a millisecond. */
const PER_MS = { modules: 3, validators: 10, answerBytes: 4_096 }
/** An ISM or a gateway may give a message back in its answers. */
const ECHOES_OF_PAYLOAD = 4

/** Measures one build of metadata by its work. Its duration would also count the network, and other messages' work. */
export class BuildMeter {
  #answerBytes = 0

  access(access: IsmAccess): IsmAccess {
    const { destination } = access
    if (!('read' in destination)) return access
    const { read, simulate } = destination
    const metered = { ...destination, read: this.#counted(read), simulate: this.#counted(simulate) }
    return { ...access, destination: metered }
  }

  fetch(fetch: GuardedFetch): GuardedFetch {
    return async (request) => {
      const result = await fetch(request)
      // Its bytes are written in hex.
      if (result.outcome === 'response') this.#answerBytes += result.body.length / 2
      return result
    }
  }

  costMs(tree: IsmNode, payloadBytes: number): number {
    const nodes = nodesOf(tree)
    return Math.max(
      nodes.length / PER_MS.modules,
      sum(nodes.map(({ validators }) => (Array.isArray(validators) ? validators.length : 0))) /
        PER_MS.validators,
      (this.#answerBytes - ECHOES_OF_PAYLOAD * payloadBytes) / PER_MS.answerBytes,
    )
  }

  #counted(call: ChainReader['read']): ChainReader['read'] {
    return async (to, data) => {
      const result = await call(to, data)
      this.#answerBytes += byteLength(result.data)
      return result
    }
  }
}

const DEFAULT_ISM_MAX_AGE_MS = 600_000

/** Gives a mailbox's default ISM as a tree names it. */
type ReadIsm = (domain: number) => Promise<string>

/** Follows each preparation that reached an ISM with an `ismBuilt` event, which says whether that is the default ISM. */
export function reportIsmBuilds(events: Events, readDefaultIsm: ReadIsm): void {
  const defaultIsms = new ReadCache<string>({ max: 1_000, ttl: DEFAULT_ISM_MAX_AGE_MS })
  events.on('prepared', (record, { tree }, seconds) => {
    if (!tree) return
    const emit = (isDefault: boolean): boolean => events.emit('ismBuilt', record, tree, isDefault, seconds)
    // A message with an app context is reported under that, so the read is spared.
    if (record.app !== 'Unknown') return emit(false)
    const domain = record.message.destinationDomain
    defaultIsms
      .get(`${domain}`, () => readDefaultIsm(domain))
      .then(
        (ism) => emit(ism.toLowerCase() === tree.address.toLowerCase()),
        () => emit(false),
      )
  })
}
