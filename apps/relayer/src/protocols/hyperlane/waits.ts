import type { Obstacle as IsmObstacle, Wake } from '@ferry/ism'
import type { Envelope, Signal, Wait } from '../../core/record.ts'
import { treeSignal, watchSignal } from '../../core/signal-keys.ts'
import { HYPERLANE } from './names.ts'

/** The tree's signal is an edge, which a worker may just miss. */
const TREE_RECHECK_MS = 20_000
/** The query of a watch whose level is the origin's highest indexed leaf. */
export const LATEST_LEAF = 'latest leaf'

function signalOf(wake: Wake, { originDomain, destinationDomain }: Envelope): Signal | undefined {
  if (wake.on === 'tree' && wake.index !== undefined)
    return watchSignal(
      originDomain,
      { kind: 'protocol', protocol: HYPERLANE, query: LATEST_LEAF },
      wake.index,
    )
  if (wake.on === 'tree') return { key: treeSignal(originDomain), level: 0 }
  if (wake.on === 'read')
    return watchSignal(destinationDomain, { kind: 'read', to: wake.to, data: wake.data, seen: wake.seen })
  if (wake.on !== 'checkpoints') return undefined
  const query = { validators: wake.validators, weight: wake.weight }
  return watchSignal(originDomain, { kind: 'protocol', protocol: HYPERLANE, query }, wake.index)
}

/** A `leaf` wake needs no signal, because every new fact wakes its message. */
export function waitFor({ reason, detail, remedy, wakes }: IsmObstacle, message: Envelope): Wait {
  const signals = wakes.flatMap((wake) => signalOf(wake, message) ?? [])
  const polls = wakes.flatMap((wake) =>
    wake.on === 'poll' ? wake.afterMs : wake.on === 'tree' && wake.index === undefined ? TREE_RECHECK_MS : [],
  )
  const unsignalled = wakes.some(({ on }) => on === 'backoff') ? 'backoff' : 'rarely'
  return { reason, detail, remedy, signals, retry: polls.length > 0 ? Math.min(...polls) : unsignalled }
}
