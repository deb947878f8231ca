import { type IsmNode, ModuleType } from '@ferry/ism'
import type { EngineParts } from '../../engine/engine-parts.ts'
import type { Instruments } from './instruments.ts'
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

const LABELS = ['app_context', 'origin', 'remote', 'status'] as const

/** The kinds that the Rust relayer counts. It has no weighted multisigs, so those go with their plain kin. */
const ISM_TYPES = new Map<number | undefined, string>([
  [ModuleType.messageIdMultisig, 'message_id_multisig'],
  [ModuleType.weightedMessageIdMultisig, 'message_id_multisig'],
  [ModuleType.merkleRootMultisig, 'merkle_root_multisig'],
  [ModuleType.weightedMerkleRootMultisig, 'merkle_root_multisig'],
  [ModuleType.ccipRead, 'ccip_read'],
])

const statusOf = (succeeded: boolean): string => (succeeded ? 'success' : 'failure')

/** Returns the listener that counts builds. */
export function metadataMetrics(define: Instruments): (build: IsmBuild) => void {
  const count = define.counter({
    name: 'hyperlane_metadata_build_count',
    labels: LABELS,
    help: "Attempts to build a message's metadata. One that ends in a wait is a failure.",
  })
  const duration = define.counter({
    name: 'hyperlane_metadata_build_duration',
    labels: LABELS,
    help: 'Seconds that those attempts took, with the reads before them.',
  })
  const isms = define.counter({
    name: 'hyperlane_ism_build_count',
    labels: [...LABELS, 'ism_type'],
    help: 'Multisig and CCIP-read ISMs that those attempts asked.',
  })
  return ({ origin, destination: remote, app, ismApp, nodes, succeeded, seconds }) => {
    const labels = { app_context: app, origin, remote, status: statusOf(succeeded) }
    count(labels, 1)
    duration(labels, seconds)
    for (const { moduleType, status } of nodes) {
      const ism_type = ISM_TYPES.get(moduleType)
      if (ism_type && status !== 'not-asked')
        isms({ app_context: ismApp, origin, remote, status: statusOf(status === 'ready'), ism_type }, 1)
    }
  }
}
