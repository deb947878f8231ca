import type { IsmNode } from '@ferry/ism'
import type { EngineParts } from '../../engine/engine-parts.ts'
import type { BoundedLabels } from './labels.ts'

type Parts = Pick<EngineParts, 'events'>

const ADDRESS = /^0x[0-9a-f]{40}$/i

/** One walk of a message's ISMs. */
export interface IsmBuild {
  origin: string
  destination: string
  /** The message's app context, and the same with `default_ism` in place of `Unknown` where that applies. */
  app: string
  ismApp: string
  nodes: IsmNode[]
  /** Addresses are lowercase, and an index that could not be read is -1. */
  validators: { address: string; index: number }[]
  succeeded: boolean
  seconds: number
}

/** A plug-in writes its own part of the tree, which may hold any JSON. */
const objectsIn = <T>(list: T[] | undefined): T[] =>
  Array.isArray(list) ? list.filter((item) => typeof item === 'object' && item !== null) : []

const flatten = (node: IsmNode): IsmNode[] => [node, ...objectsIn(node.children).flatMap(flatten)]

function validatorsIn(nodes: readonly IsmNode[]): IsmBuild['validators'] {
  return nodes
    .flatMap((node) => objectsIn(node.validators))
    .filter(({ address }) => typeof address === 'string' && ADDRESS.test(address))
    .map(({ address, latestIndex }) => ({
      address: address.toLowerCase(),
      index: typeof latestIndex === 'number' ? latestIndex : -1,
    }))
}

/** Tells the listeners of each preparation that reached an ISM. */
export function onIsmBuild(
  { events }: Parts,
  bounded: BoundedLabels,
  listeners: readonly ((build: IsmBuild) => void)[],
): void {
  events.on('ismBuilt', ({ message, app }, tree, isDefault, seconds) => {
    const nodes = flatten(tree)
    const build = {
      origin: bounded.chain(message.originDomain),
      destination: bounded.chain(message.destinationDomain),
      app,
      ismApp: isDefault ? 'default_ism' : app,
      nodes,
      validators: validatorsIn(nodes),
      succeeded: tree.status === 'ready',
      seconds,
    }
    for (const listener of listeners) listener(build)
  })
}
