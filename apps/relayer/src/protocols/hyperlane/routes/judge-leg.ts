// What the chains' answers mean for one direction of a warp route. No I/O.
import type { Hex } from '@ferry/codec'
import { formatUnits } from 'viem/utils'
import { type RouteLeg, type RoutePath, wholeTokens } from '../../../config/network/known-routes.ts'
import type { ChainConfig, GasPolicy } from '../../../config/types.ts'
import { type ChainIds, showWallet } from '../../../core/chain-ids.ts'
import { type Diagnosis, ok, problem, warning } from '../../../core/diagnosis.ts'
import { duration } from '../../../support/format.ts'
import { noPaymaster, paymastersOf, unlistedPaymaster } from '../gas-policy.ts'
import type { Hooks, RateLimit, Reserve } from './router-reader.ts'

export interface End {
  config: ChainConfig
  ids: ChainIds
}

export interface Leg extends RoutePath {
  origin: End
  destination: End
}

/** A test token's limit is often the largest number that there is. */
const AS_GOOD_AS_UNLIMITED = 2n ** 200n

const listed = (accounts: readonly Hex[], { ids }: End): string => accounts.map(ids.showAccount).join(', ')

function tokens(amount: bigint, counts: RateLimit['counts'], leg: RouteLeg): string {
  if (leg.decimals === undefined) return `${amount} units of ${leg.symbol}`
  return `${counts === 'token' ? formatUnits(amount, leg.decimals) : wholeTokens(amount, leg)} ${leg.symbol}`
}

/** `sends` and `takes` say whether each router has enrolled the other; `undefined` where there is no router. */
export function judgeEnrolment(
  { from, to, origin, destination }: Leg,
  sends: boolean | undefined,
  takes: boolean | undefined,
): Diagnosis {
  const check = 'routers'
  const sender = `${showWallet(from.router, origin.ids)} on ${origin.config.name}`
  const recipient = `${showWallet(to.router, destination.ids)} on ${destination.config.name}`
  if (sends === undefined || takes === undefined)
    return problem(
      check,
      `There is no router at ${sends === undefined ? sender : recipient}.`,
      'Check the address in the route’s file, and that chain’s rpcUrls.',
    )
  if (!sends)
    return warning(
      check,
      `Router ${sender} has not enrolled ${recipient}, so no transfer can be sent this way.`,
      'If one should be, its owner must enroll it, as hyperlane warp apply does.',
    )
  if (takes) return ok(check, 'The routers have enrolled each other.')
  return problem(
    check,
    `Router ${recipient} has not enrolled ${sender}, so transfers are sent and never arrive.`,
    'Its owner must enroll it, as hyperlane warp apply does.',
  )
}

/** `subject` names what is sent, in the plural. */
export function judgeHooks(origin: End, hooks: Hooks, needsLeaf: boolean, subject: string): Diagnosis[] {
  const check = 'hook'
  const { name, merkleTreeHook } = origin.config
  if (hooks.refusing.length > 0) {
    const detail = `No ${subject} can be sent: hook ${listed(hooks.refusing, origin)} is paused, or knows no such destination.`
    return [problem(check, detail, 'The hook’s owner must unpause it, or set it up for this destination.')]
  }
  if (!needsLeaf || hooks.trees.includes(merkleTreeHook)) return []
  if (hooks.unknown.length > 0) {
    const detail = `Ferry cannot check that its ${subject} reach the merkle tree, as it cannot look into hook ${listed(hooks.unknown, origin)}.`
    return [warning(check, detail)]
  }
  const others = hooks.trees.length > 0 ? `, but in ${listed(hooks.trees, origin)}` : ''
  return [
    problem(
      check,
      `Its ISM needs validators, and its hooks put no ${subject} in the merkleTreeHook of ${name}${others}.`,
      `Have the route’s owner add that hook, or correct chains.${name}.merkleTreeHook.`,
    ),
  ]
}

export interface GasTerms {
  /** The one that would apply; `undefined` when no rule matches. */
  policy: GasPolicy | undefined
  lacksPaymaster: boolean | undefined
}

export function judgePaymasters(origin: End, hooks: Hooks, terms: GasTerms, subject: string): Diagnosis {
  const check = 'paymaster'
  if (!terms.policy)
    return problem(
      check,
      `Its ${subject} match no gasPaymentEnforcement rule, so they wait.`,
      'Add a rule for them.',
    )
  const wantsPayment = terms.policy.type !== 'none'
  const counted = hooks.paymasters.filter((paymaster) => paymastersOf(origin.config).includes(paymaster))
  const others = hooks.paymasters.filter((paymaster) => !counted.includes(paymaster))
  if (others.length > 0) {
    const { detail, remedy } = unlistedPaymaster(others, origin)
    const isHeld = wantsPayment && counted.length === 0
    return (isHeld ? problem : warning)(check, `Its ${subject} pay ${detail}`, remedy)
  }
  if (counted.length > 0)
    return ok(check, `Its ${subject} pay ${listed(counted, origin)}, which is configured.`)
  if (terms.lacksPaymaster && wantsPayment) {
    const { detail, remedy } = noPaymaster(origin.config)
    return problem(check, detail, remedy)
  }
  if (!wantsPayment) return ok(check, `No gas rule asks its ${subject} for a payment.`)
  if (hooks.unknown.length > 0)
    return warning(
      check,
      `Ferry cannot check that its ${subject} pay for gas, as it cannot look into hook ${listed(hooks.unknown, origin)}.`,
    )
  return problem(
    check,
    `Its ${subject} pay no paymaster, and a gasPaymentEnforcement rule wants a payment, so they wait.`,
    'Put a rule of type none for them first, or have the route’s owner add a paymaster to its hooks.',
  )
}

/** `side` says whether it limits what the origin sends, or what the destination takes. */
export function judgeRateLimit(leg: Leg, side: 'origin' | 'destination', limit: RateLimit): Diagnosis {
  const check = 'rate-limit'
  const { level, capacity, seconds, counts, maxDelaySeconds } = limit
  const show = (amount: bigint): string => tokens(amount, counts, side === 'origin' ? leg.from : leg.to)
  const subject = `A rate limit on ${leg[side].config.name}`
  const terms = `${subject} passes ${show(capacity)} in ${duration(seconds * 1_000)}, and has ${show(level)} left.`
  if (maxDelaySeconds !== undefined)
    return ok(
      check,
      `${terms} It holds up what exceeds that for at most ${duration(maxDelaySeconds * 1_000)}.`,
    )
  if (capacity === 0n) return problem(check, `${subject} passes nothing.`, 'The route’s owner must raise it.')
  if (level * 10n >= capacity) return ok(check, terms)
  return warning(
    check,
    terms,
    'Larger transfers pass once it has refilled, or the route’s owner has raised it.',
  )
}

export function judgeReserve({ route, from, to, destination }: Leg, reserve: Reserve): Diagnosis {
  const check = 'collateral'
  const router = `The router on ${destination.config.name}`
  if (reserve.kind === 'unknown')
    return warning(check, `Ferry cannot check what it can pay out. ${reserve.why}`)
  if (reserve.kind === 'unlimited' || reserve.amount >= AS_GOOD_AS_UNLIMITED)
    return ok(check, `${router} mints what it pays out.`)
  const amount = tokens(reserve.amount, 'token', to)
  if (reserve.kind === 'minting limit')
    return reserve.amount > 0n
      ? ok(check, `${router} may mint ${amount} now.`)
      : problem(
          check,
          `${router} may mint nothing now.`,
          'The token’s owner must raise its limit, unless it refills.',
        )
  // Every synthetic token of such a route was minted against this collateral, so none can come back to find it gone.
  const backsAll =
    from.standard.includes('Synthetic') &&
    route.legs.every((leg) => leg === to || leg.standard.includes('Synthetic'))
  if (reserve.amount > 0n || backsAll) return ok(check, `${router} holds ${amount}.`)
  return problem(
    check,
    `${router} holds no ${to.symbol}, so transfers are sent and cannot be paid out.`,
    'The route’s owner must add collateral, or move some there from another chain.',
  )
}
