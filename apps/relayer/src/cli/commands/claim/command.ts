import { bytes32ToAddress, type Hex } from '@ferry/codec'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { Paymasters, Token } from '../../../core/income/paymaster.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { Exit, StartError } from '../../../support/exit.ts'
import { amount } from '../../../support/format.ts'
import { command, report } from '../../command.ts'
import type { Session } from '../../standalone/session.ts'
import { transact } from '../../standalone/transact.ts'
import {
  chainOption,
  configOf,
  openSession,
  refuseDryRun,
  SETTINGS_HELP,
} from '../../standalone/with-chains.ts'
import type { Arguments } from '../../terminal/arguments.ts'
import { note } from '../../terminal/output.ts'
import { planClaim } from './plan.ts'

const TIMEOUT_MS = 300_000
const LABEL_WIDTH = 13

const USAGE = `Usage: ferry claim [options]

Sends each paymaster’s balance to its beneficiary, if that is worth more than the claim can cost.
Without --yes it only shows what it would do.

  --yes                  Send the claims.
  --chain <chain>        Only this chain. Default: all of relayChains.
  --paymaster <address>  Only this paymaster of that chain.
  --token <address>      Claim this ERC-20 fee token there, valued at the paymaster’s own prices.
  --from <address>       The key that pays there. Default: the chain’s first.
  --timeout <seconds>    The limit of the wait for each receipt. Default: ${TIMEOUT_MS / 1_000}.
  --json                 Print JSON.

${SETTINGS_HELP}
Exit codes: 0 done, or nothing is worth claiming, 1 a problem was found, 2 bad usage.`

/** Amounts are in the smallest unit: `amount` of `token`, and costs of `nativeToken`. */
interface Claim {
  chain: string
  paymaster: string
  status: 'ready' | 'claimed' | 'skipped' | 'problem'
  reason?: string
  amount?: string
  token?: Token
  tokenAddress?: string
  beneficiary?: string
  beneficiaryIsKey?: boolean
  /** The key that pays. */
  from?: string
  nativeToken: Token
  maxCost?: string
  transaction?: string
  cost?: string
  /** The chain did not prove `cost`, which may be too high. */
  estimated?: boolean
}

interface Target {
  chain: ChainDriver
  reader: Paymasters['reader']
  paymaster: Hex
  token: Hex | undefined
  from: Hex | undefined
}

interface Mode {
  sends: boolean
  timeoutMs: number
}

function targetsOf(args: Arguments, session: Session): Target[] {
  const only = chainOption(args, 'chain', session)
  const account = (name: string): Hex | undefined => {
    if (!args.has(name)) return undefined
    if (!only) throw args.misuse(`--${name} needs --chain.`)
    const parsed = args.parsed(name, `an address on ${only.name}`, only.ids.parseAccount) as Hex
    // It takes the form in which the chain's config has its accounts.
    return parsed.length > only.config.mailbox.length ? bytes32ToAddress(parsed) : parsed
  }
  const [wanted, token, from] = [account('paymaster'), account('token'), account('from')]
  const targets = (only ? [only] : session.network.chains).flatMap((chain) => {
    const paymasters = session.protocols.paymasters(chain)
    if (!paymasters) return []
    const { accounts, reader } = paymasters
    if (token && !reader.worth)
      throw args.misuse(`Paymasters on ${chain.name} take no fee token. Leave out --token.`)
    if (wanted && !accounts.includes(wanted))
      throw args.misuse(
        `--paymaster must be one of ${chain.name}’s: ${accounts.map(chain.ids.showAccount).join(', ')}.`,
      )
    return (wanted ? [wanted] : accounts).map((paymaster) => ({ chain, reader, paymaster, token, from }))
  })
  if (targets.length === 0)
    throw new StartError([
      `${only ? `${only.name} has no` : 'No chain has a'} paymaster, so there is nothing to claim.`,
    ])
  return targets
}

/** Fills in `claim` as it goes, so that a failure leaves what was known by then. */
async function attempt(
  claim: Claim,
  target: Target,
  { sends, timeoutMs }: Mode,
  session: Session,
): Promise<void> {
  const { chain, token } = target
  const { ids } = chain
  await session.use(chain)
  const needsKey = sends || target.from !== undefined
  const from = needsKey || !session.keyProblem(chain) ? session.signer(chain, target.from) : undefined
  claim.from = from && ids.showAccount(from)
  const { holding, maxCost, verdict } = await planClaim({ ...target, from, domains: session.network.domains })
  Object.assign(claim, {
    status: verdict.status,
    reason: 'reason' in verdict ? verdict.reason : undefined,
    amount: holding?.unclaimed.toString(),
    token: token ? holding?.token : claim.nativeToken,
    beneficiary: holding && ids.showAccount(holding.beneficiary),
    beneficiaryIsKey: holding && chain.signers.some(({ address }) => address === holding.beneficiary),
    maxCost: maxCost?.toString(),
  } satisfies Partial<Claim>)
  if (verdict.status !== 'ready' || !sends || !holding || !from) return

  const onSent = (hash: Hex): void => {
    claim.transaction = ids.showTransaction(hash)
    note(`Sent ${claim.transaction} on ${chain.name}.`)
  }
  const sender = { chain, from, onSent, log: session.log, timeoutMs }
  const { hash, success, cost, estimated } = await transact(
    { ...sender, maxCost: verdict.limit },
    holding.claim,
    'claim',
  )
  Object.assign(claim, {
    ...(success ? { status: 'claimed' } : { status: 'problem', reason: 'Its transaction failed.' }),
    transaction: ids.showTransaction(hash),
    cost: `${cost}`,
    estimated,
  } satisfies Partial<Claim>)
}

/** One chain's trouble does not keep the others from being claimed. */
async function claimOf(target: Target, mode: Mode, session: Session): Promise<Claim> {
  const { name, ids, config } = target.chain
  const claim: Claim = {
    chain: name,
    paymaster: ids.showAccount(target.paymaster),
    status: 'problem',
    tokenAddress: target.token,
    nativeToken: config.nativeToken,
  }
  try {
    await attempt(claim, target, mode, session)
    return claim
  } catch (error) {
    if (error instanceof StartError) return { ...claim, status: 'problem', reason: error.problems.join(' ') }
    if (isRpcError(error))
      return { ...claim, status: 'problem', reason: `An RPC request failed: ${error.message}.` }
    throw error
  }
}

function claimLines(claim: Claim): string[] {
  const { status, token, nativeToken, beneficiary, maxCost, cost } = claim
  const shown = (value: string | undefined, of: Token | undefined): string | undefined =>
    value && (of ? amount(BigInt(value), of) : `${value} base units`)
  const outcomes = {
    ready: 'Worth claiming. Add --yes to send it.',
    claimed: 'Claimed.',
    skipped: `Not claimed. ${claim.reason}`,
    problem: `Problem: ${claim.reason}`,
  }
  const fields = {
    Chain: claim.chain,
    Paymaster: claim.paymaster,
    Token: claim.tokenAddress,
    Amount: shown(claim.amount, token) ?? 'unknown',
    Beneficiary: beneficiary && `${beneficiary} (${claim.beneficiaryIsKey ? '' : 'not '}one of Ferry’s keys)`,
    Cost: cost
      ? `${shown(cost, nativeToken)}${claim.estimated ? ', estimated' : ''}`
      : maxCost && `at most ${shown(maxCost, nativeToken)} at present fees`,
    'Paid by': claim.from ?? (status === 'ready' ? 'no key is set' : undefined),
    Transaction: claim.transaction,
    Outcome: outcomes[status],
  }
  return Object.entries(fields).flatMap(([label, text]) => (text ? label.padEnd(LABEL_WIDTH) + text : []))
}

const syntax = {
  name: 'claim',
  switches: ['yes'],
  options: ['chain', 'paymaster', 'token', 'from', 'timeout'],
}

export const main = command(syntax, USAGE, async (args) => {
  const timeoutMs = args.timeoutMs(TIMEOUT_MS)
  const config = await configOf(args)
  if (args.has('yes')) refuseDryRun(config)
  const session = await openSession(config, { keys: !config.dryRun })
  const claims: Claim[] = []
  // In turn, as two paymasters of a chain are claimed with one key.
  for (const target of targetsOf(args, session))
    claims.push(await claimOf(target, { sends: args.has('yes'), timeoutMs }, session))
  report(args, { claims }, () =>
    claims.flatMap((claim, at) => [...(at > 0 ? [''] : []), ...claimLines(claim)]),
  )
  return claims.some(({ status }) => status === 'problem') ? Exit.problem : Exit.ok
})
