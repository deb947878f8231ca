import { LRUCache } from 'lru-cache'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { systemClock } from '../../support/clock.ts'
import type { Instruments } from './instruments.ts'
import type { IsmBuild } from './ism-builds.ts'
import { LabelQuota, OTHER } from './labels.ts'

type Parts = Pick<EngineParts, 'events'>

export const MAX_VALIDATORS = 256
const MAX_READINGS = 16_384
/** A validator that a route's builds have gone this long without naming has left its set. */
const RETIRED_MS = 3_600_000

interface Route {
  labels: { origin: string; destination: string; app_context: string }
  quota: LabelQuota
  builtAt: number
  members: Map<string, { namedAt: number; index: number }>
}

/** The validators of the default ISMs and of the operator's app contexts. Senders cannot add to the former. */
class Rosters {
  readonly #routes = new Map<string, Route>()

  note({ origin, destination, ismApp, validators }: IsmBuild): void {
    if (ismApp === 'Unknown') return
    const key = `${origin} ${destination} ${ismApp}`
    const route = this.#routes.get(key) ?? {
      labels: { origin, destination, app_context: ismApp },
      quota: new LabelQuota(MAX_VALIDATORS),
      builtAt: 0,
      members: new Map(),
    }
    this.#routes.set(key, route)
    route.builtAt = systemClock.uptime()
    for (const { address, index } of validators)
      if (route.quota.admits(address)) route.members.set(address, { namedAt: route.builtAt, index })
  }

  members(): { labels: Route['labels']; validator: string; index: number }[] {
    return [...this.#routes.values()].flatMap(({ labels, builtAt, members }) =>
      [...members]
        .filter(([, { namedAt }]) => builtAt - namedAt < RETIRED_MS)
        .map(([validator, { index }]) => ({ labels, validator, index })),
    )
  }
}

const keyOf = (origin: string, validator: string): string => `${origin} ${validator.toLowerCase()}`

/** Returns the listener that learns from builds which validators matter. */
export function validatorMetrics(define: Instruments, { events }: Parts): (build: IsmBuild) => void {
  const rosters = new Rosters()

  const indexes = new LRUCache<string, number>({ max: MAX_READINGS })
  events.on('validatorIndex', (origin, validator, index) => indexes.set(keyOf(origin, validator), index))
  define.gauge(
    {
      name: 'hyperlane_observed_validator_latest_index',
      labels: ['origin', 'destination', 'validator', 'app_context'],
      help: "The validator's latest checkpoint when this replica last needed it, or -1 if it was unreadable.",
    },
    (report) => {
      for (const { labels, validator, index } of rosters.members())
        report({ ...labels, validator }, indexes.get(keyOf(labels.origin, validator)) ?? index)
    },
  )

  const flags = new LRUCache<string, { origin: string; validator: string; flagged: boolean }>({
    max: MAX_READINGS,
  })
  const strangers = new LabelQuota(MAX_VALIDATORS)
  events.on('validatorReorgFlag', (origin, validator, flagged) =>
    flags.set(keyOf(origin, validator), { origin, validator: validator.toLowerCase(), flagged }),
  )
  define.gauge(
    {
      name: 'ferry_validator_reorg_flag',
      labels: ['origin', 'validator'],
      help: '1 while a validator reports a reorg.',
    },
    (report) => {
      const listed = new Set(
        rosters.members().map(({ labels, validator }) => keyOf(labels.origin, validator)),
      )
      // Reading the operator's own validators marks them as used, so a flood of strangers' cannot evict them.
      for (const key of listed) flags.get(key)
      for (const [key, { origin, validator, flagged }] of flags.entries()) {
        const isNamed = listed.has(key) || strangers.admits(key)
        report({ origin, validator: isNamed ? validator : OTHER }, Number(flagged))
      }
    },
  )
  return (build) => rosters.note(build)
}
