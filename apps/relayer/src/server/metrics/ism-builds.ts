import type { IsmNode } from '@ferry/ism'
import type { Address } from 'viem'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { HYPERLANE } from '../../protocols/hyperlane/names.ts'
import type { BoundedLabels } from './labels.ts'

const ADDRESS = /^0x[0-9a-f]{40}$/i
const REREAD_MS = { answered: 600_000, failed: 10_000 }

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

/** Each mailbox's default ISM. It is read only while messages are being prepared, and never by a scrape. */
function defaultIsms({ protocols }: EngineParts): (domain: number) => Promise<Address | undefined> {
  const known = new Map<number, { ism: Promise<Address | undefined>; staleAt: number }>()
  const read = async (domain: number): Promise<Address | undefined> =>
    protocols.named(HYPERLANE)?.defaultIsm?.(domain)
  return (domain) => {
    const last = known.get(domain)
    if (last && Date.now() < last.staleAt) return last.ism
    const ism = read(domain).catch(() => {
      known.set(domain, { ism, staleAt: Date.now() + REREAD_MS.failed })
      return last?.ism
    })
    known.set(domain, { ism, staleAt: Date.now() + REREAD_MS.answered })
    return ism
  }
}

/** Tells the listeners of each preparation that reached an ISM. */
export function onIsmBuild(
  context: EngineParts,
  bounded: BoundedLabels,
  listeners: readonly ((build: IsmBuild) => void)[],
): void {
  const defaultIsm = defaultIsms(context)
  context.events.on('prepared', ({ message, app }, { tree }, seconds) => {
    if (!tree) return
    const { originDomain, destinationDomain } = message
    const nodes = flatten(tree)
    const announce = (isDefault: boolean): void => {
      const build = {
        origin: bounded.chain(originDomain),
        destination: bounded.chain(destinationDomain),
        app,
        ismApp: isDefault ? 'default_ism' : app,
        nodes,
        validators: validatorsIn(nodes),
        succeeded: tree.status === 'ready',
        seconds,
      }
      for (const listener of listeners) listener(build)
    }
    if (app !== 'Unknown') announce(false)
    else void defaultIsm(destinationDomain).then((ism) => announce(ism === tree.address.toLowerCase()))
  })
}
