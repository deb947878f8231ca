import { byteLength } from '@ferry/codec'
import type { ChainReader, GuardedFetch, IsmNode } from '@ferry/ism'
import { sum } from '../../support/numbers.ts'
import type { IsmAccess } from './contracts.ts'

/** Several times what a mainnet's default ISM needs. A build that passes any of them is costly. */
const ORDINARY = { modules: 48, validators: 160, answerBytes: 64 * 1_024 }
/** An ISM or a gateway may give a message back in its answers. */
const ECHOES_OF_PAYLOAD = 4

const nodesOf = (node: IsmNode): IsmNode[] => [node, ...(node.children ?? []).flatMap(nodesOf)]

/** Counts what ISMs and gateways answer while one message's metadata is built. */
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

  isCostly(tree: IsmNode | undefined, payloadBytes: number): boolean {
    const nodes = tree ? nodesOf(tree) : []
    return (
      nodes.length > ORDINARY.modules ||
      sum(nodes.map(({ validators = [] }) => validators.length)) > ORDINARY.validators ||
      this.#answerBytes > ORDINARY.answerBytes + ECHOES_OF_PAYLOAD * payloadBytes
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
