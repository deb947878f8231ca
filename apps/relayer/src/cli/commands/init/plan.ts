// The file that `ferry init` writes, and what it prints. No I/O.

import { join } from 'node:path'
import { stringify } from 'yaml'
import { variableFor } from '../../../config/reading/report.ts'
import type { ChainConfig } from '../../../config/types.ts'
import { groupBy } from '../../../support/collections.ts'
import { amount } from '../../../support/format.ts'
import { plainText } from '../../../support/text.ts'
import { kindOf } from '../../chain-kinds.ts'
import { route } from '../../terminal/format.ts'
import type { Need } from './needs.ts'
import type { DailyLimits, Storage } from './questions.ts'
import type { Selection } from './selection.ts'

/** The relayer has 9090. */
const FIRST_VALIDATOR_PORT = 9091

/** One direction between two chains. */
export interface Direction {
  origin: string
  destination: string
  /** Unset for messages that meet the destination's default ISM. */
  route?: string
  needs: Need[]
  /** Whether a sender pays a configured paymaster for the delivery. */
  isPaid: boolean
  /** What to say of one that senders pay, and that is not configured. */
  otherPaymaster?: string
}

export interface Plan {
  file: string
  selection: Selection
  chains: readonly ChainConfig[]
  directions: Direction[]
  /** By name, the chains that make no blocks by themselves, and those that get `reorgPeriod` 0. */
  idle: string[]
  instant: string[]
  storage: Storage
  limits: DailyLimits
  /** `ferry run` would refuse to pay for everyone's messages. */
  needsLimit: boolean
}

export function validatorsToStart(directions: readonly Direction[]): { origin: string; address: string }[] {
  const all = directions.flatMap(({ origin, needs }) =>
    needs.flatMap((need) =>
      need.kind === 'validators' ? need.toStart.map((address) => ({ origin, address })) : [],
    ),
  )
  return [...new Map(all.map((one) => [`${one.origin} ${one.address}`, one])).values()]
}

const scalar = (text: string): string => stringify(text, { lineWidth: 0, blockQuote: false }).trimEnd()

function chainLines({ name, nativeToken }: ChainConfig, { instant, limits }: Plan): string[] {
  const limit = limits.get(name)
  const lines = [
    ...(instant.includes(name)
      ? [
          '    # Each block counts as final at once. Remove this if the chain can reorg.',
          '    blocks: { reorgPeriod: 0 }',
        ]
      : []),
    ...(limit === undefined
      ? []
      : [`    spendLimit: { perDay: "${limit}" } # ${plainText(amount(limit, nativeToken))}`]),
  ]
  return lines.length > 0 ? [`  ${scalar(name)}:`, ...lines] : []
}

export function fileText(plan: Plan): string {
  const { selection, chains, directions, storage } = plan
  const { registry, warpRoutes, relayChains } = selection
  const ofChains = chains.flatMap((chain) => chainLines(chain, plan))
  const sections = [
    [
      '# Settings for ferry run and ferry validator, which read this file when CONFIG_FILES names it.',
      '# Keep keys and private RPC URLs out of it: give them as HYP_ variables.',
    ],
    registry && [
      '# Your chains, contracts and routes are read from here at each start.',
      `registry: ${scalar(registry)}`,
    ],
    warpRoutes && ['# Only the transfers of these routes are relayed.', `warpRoutes: ${scalar(warpRoutes)}`],
    relayChains && [
      warpRoutes
        ? '# No other chain is read.'
        : '# Every message between these chains is relayed, whoever sends it.',
      `relayChains: ${scalar(relayChains)}`,
    ],
    storage.type === 'localStorage' &&
      validatorsToStart(directions).length > 0 && [
        '# The validators write to folders on this host. Remove this once they use buckets.',
        'allowLocalCheckpointSyncers: true',
      ],
    directions.every(({ isPaid }) => isPaid) && [
      '# Senders pay a paymaster. To deliver only what is paid for, uncomment this.',
      '# gasPaymentEnforcement: [{ type: onChainFeeQuoting }]',
    ],
    ofChains.length > 0 && ['chains:', ...ofChains],
  ]
  return `${sections.flatMap((lines) => (lines ? [lines.join('\n')] : [])).join('\n\n')}\n`
}

function needText(need: Need, origin: string): string {
  if (need.kind === 'key') return `The ISM takes deliveries only from ${need.relayer}.`
  if (need.kind === 'blocked') return `No message can pass. ${need.detail}`
  const { threshold, size, isWeighted, toStart } = need
  const quorum = `The ISM needs ${isWeighted ? `a weight of ${threshold} from` : `${threshold} of`} ${size} validators of ${origin}.`
  return `${quorum} ${toStart.length > 0 ? `${toStart.length} of them are yours to start.` : 'Enough have announced themselves.'}`
}

/** What the chains said, with the directions that need the same listed together. */
function findingLines({ directions, idle, instant, chains }: Plan): string[] {
  const textOf = ({ origin, needs, isPaid, otherPaymaster }: Direction): string[] => [
    ...(needs.length > 0
      ? needs.map((need) => needText(need, origin))
      : ['The ISM needs no validator and no particular key.']),
    otherPaymaster ??
      (isPaid ? 'Senders pay a paymaster.' : 'There is no paymaster, so deliveries are at your cost.'),
  ]
  const ofDirections = [...groupBy(directions, (one) => textOf(one).join('\n'))].flatMap(([text, group]) => [
    ...new Set(group.map((one) => `${route(one.origin, one.destination)}, ${one.route ?? 'default ISM'}`)),
    ...text.split('\n').map((line) => `  ${line}`),
  ])
  const ofChains = chains.flatMap(({ name, reorgPeriod }) => {
    if (instant.includes(name))
      return `${name}${idle.includes(name) ? ' mines on demand, so its' : '’s'} reorgPeriod is set to 0.`
    if (!idle.includes(name)) return []
    return `${name} has made no block lately, and its reorgPeriod of ${reorgPeriod} would hold its newest message back. If it cannot reorg, set chains.${name}.blocks.reorgPeriod to 0.`
  })
  return [...ofDirections, ...ofChains]
}

/** For a POSIX shell. */
const quoted = (word: string): string =>
  /^[\w./:@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`

function validatorCommand(
  { origin, address }: { origin: string; address: string },
  at: number,
  storage: Storage,
): string {
  const name = `${origin}-${address.slice(2, 10)}`
  const place =
    storage.type === 'localStorage'
      ? { ...storage, path: join(storage.path, name) }
      : { ...storage, folder: name }
  const flags = [
    ['originChainName', origin],
    ['metricsPort', `${FIRST_VALIDATOR_PORT + at}`],
    ['db', `validator_db/${name}`],
    ...Object.entries(place).map(([key, value]) => [`checkpointSyncer.${key}`, value]),
  ]
  return `HYP_VALIDATOR_KEY=<key of ${address}> ferry validator ${flags.map(([flag, value = '']) => `--${flag} ${quoted(value)}`).join(' ')}`
}

/** One key serves every chain that can share it. A chain whose ISM trusts another gets its own. */
function keyVariables({ chains, directions }: Plan): string[] {
  const trustedOn = (name: string): string[] => [
    ...new Set(
      directions
        .filter(({ destination }) => destination === name)
        .flatMap(({ needs }) => needs.flatMap((need) => (need.kind === 'key' ? [need.relayer] : []))),
    ),
  ]
  const ownKeys = (chain: ChainConfig): readonly string[] | undefined => kindOf(chain).ownSignerKeys
  const [shared] = chains
    .filter((chain) => !ownKeys(chain) && !kindOf(chain).trustedKey)
    .flatMap(({ name }) => trustedOn(name))
  const own = chains.flatMap((chain) => {
    const variable = (...path: string[]): string => variableFor(['chains', chain.name, ...path])
    const [trusted] = trustedOn(chain.name)
    const parts = ownKeys(chain)
    if (parts) return parts.map((part) => `${variable('signer', part)}=<account ${part}>`)
    if (trusted === undefined || trusted === shared) return []
    return `${variable(kindOf(chain).trustedKey ?? 'signer', 'key')}=<key of ${trusted}>`
  })
  const usual = `HYP_DEFAULTSIGNER_KEY=<${shared ? `key of ${shared}` : 'funded key'}>`
  return [...(chains.every(ownKeys) ? [] : [usual]), ...own]
}

/** Each key is given to one command alone, as a validator would pay for its announcement with the relayer's. */
export function nextCommands(plan: Plan): string[] {
  const withKeys = (command: string): string => [...keyVariables(plan), command].join(' ')
  return [
    `export CONFIG_FILES=${quoted(plan.file)}`,
    ...validatorsToStart(plan.directions).map((validator, at) =>
      validatorCommand(validator, at, plan.storage),
    ),
    ...(plan.needsLimit
      ? ['ferry doctor --dry-run', 'ferry run --dry-run']
      : [withKeys('ferry doctor'), withKeys('ferry run')]),
  ]
}

export function reportLines(plan: Plan): string[] {
  const hasValidators = validatorsToStart(plan.directions).length > 0
  return [
    ...findingLines(plan),
    '',
    `Wrote ${plan.file}. Next${hasValidators ? ', with each validator left running' : ''}:`,
    '',
    ...nextCommands(plan).map((command) => `  ${command}`),
    ...(hasValidators
      ? [
          '',
          'Each validator needs some gas, to announce itself. Validators that one party runs are no safer than that party.',
        ]
      : []),
    ...(plan.needsLimit
      ? [
          '',
          'To go live, give each chain a spendLimit, or name warpRoutes. Otherwise Ferry would pay for everyone’s messages.',
        ]
      : []),
  ]
}
