import { byteLength } from '@ferry/codec'
import type { ChainReader, GuardedFetch, IsmNode } from '@ferry/ism'
import { sum } from '../../support/numbers.ts'
import type { IsmAccess } from './contracts.ts'

/** About how much of each takes the process a millisecond. */
const PER_MS = { modules: 3, validators: 10, answerBytes: 4_096 }
/** An ISM or a gateway may give a message back in its answers. */
const ECHOES_OF_PAYLOAD = 4

const nodesOf = (node: IsmNode): IsmNode[] => [node, ...(node.children ?? []).flatMap(nodesOf)]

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
      sum(nodes.map(({ validators = [] }) => validators.length)) / PER_MS.validators,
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
