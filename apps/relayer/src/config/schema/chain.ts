import { BadValue, parseIntegerBetween } from '../literals.ts'
import {
  commaList,
  type Field,
  list,
  nonEmpty,
  object,
  optional,
  refine,
  required,
  scalar,
  section,
  strict,
  unneeded,
  type Value,
  withDefault,
} from '../reading/field.ts'
import { boolean, chainName, integer, oneOf, text, tokenAmount } from '../reading/values.ts'
import type { ChainConfig, RateLimit, RpcEndpointConfig } from '../types.ts'
import { maskUrl, parseRpcUrl, parseWebSocketUrl } from './rpc-url.ts'

export const TOLERANT = { tolerate: true } as const

export const consensusType: Value<ChainConfig['rpcConsensusType']> = oneOf(['single', 'fallback', 'quorum'])

export const rpcUrl = scalar('http(s) URL', parseRpcUrl, ({ url }) => maskUrl(url))

const MAX_REQUESTS = 1_000_000
const EXAMPLES = 'such as 100/min or 25/s'

function secondsOf(period: string): number | undefined {
  if (/^(s|sec|second)$/i.test(period)) return 1
  return /^(m|min|minute)$/i.test(period) ? 60 : undefined
}

/** The period is required: providers quote both, and a wrong guess would be out by a factor of 60. */
function parseRateLimit(text: string): RateLimit | BadValue {
  const [, count, period] = /^([^\s/]+)(?:\s*\/\s*|\s+per\s+)(\S+)$/i.exec(text) ?? []
  if (count === undefined || period === undefined)
    return new BadValue(`must be a number of requests and a period, ${EXAMPLES}.`)
  const seconds = secondsOf(period)
  if (seconds === undefined) return new BadValue(`must be by the second or by the minute, ${EXAMPLES}.`)
  const requests = parseIntegerBetween(count, 1, MAX_REQUESTS)
  if (requests !== undefined) return { requests, seconds }
  return new BadValue(
    `must allow a whole number of requests from 1 to ${MAX_REQUESTS}, in plain digits, ${EXAMPLES}. Remove it for no limit.`,
  )
}

const showRateLimit = ({ requests, seconds }: RateLimit): string =>
  `${requests}/${seconds === 1 ? 's' : 'min'}`

const rateLimit = scalar('rate, such as 100/min or 25/s', parseRateLimit, showRateLimit)

const endpointObject = object(
  {
    http: required(rpcUrl, 'Credentials and `custom_rpc_header=Name:value` parameters become headers.'),
    webSocket: optional(
      scalar('ws(s) URL', parseWebSocketUrl, maskUrl),
      "The chain's first one is used to hear of new logs, or of new blocks if `index.interval` is set.",
    ),
    rateLimit: optional(rateLimit, 'Takes the place of `rpcRateLimit` for this endpoint.'),
  },
  TOLERANT,
)

export const endpoint: Value<{ http: RpcEndpointConfig; webSocket?: string; rateLimit?: RateLimit }> = {
  ...endpointObject,
  type: 'endpoint',
  read(place) {
    const { setting } = place
    if (typeof setting?.value !== 'string') return endpointObject.read(place)
    return endpointObject.read({ ...place, setting: { ...setting, value: new Map([['http', setting]]) } })
  },
}

/** The keys of `nativeToken`, with a kind's defaults. */
export const tokenFields = (
  decimals: number,
  symbol: string,
): { decimals: Field<number>; symbol: Field<string> } => ({
  decimals: withDefault(integer(0, 255), `${decimals}`, 'Scales balances.'),
  symbol: withDefault(text, symbol, 'Labels balances.'),
})

export const nativeToken = (decimals: number, symbol: string): Field<ChainConfig['nativeToken']> =>
  section(tokenFields(decimals, symbol), TOLERANT)

/** The keys of `chains.NAME` that every kind of chain has. A kind adds its own, and may replace these. */
export const chainFields = {
  name: optional(chainName, "Must be the entry's own key, letter case and separators aside."),
  protocol: optional(text, 'The kind of chain.'),
  domainId: optional(integer(0, 0xffff_ffff), 'The Hyperlane domain. Absent means `chainId`.'),
  chainId: optional(
    refine(integer(1), (id) => `${id}`),
    'Checked against the RPC at start.',
  ),
  rpcUrls: optional(
    nonEmpty(list(endpoint), 'Add {"http": "https://..."}.'),
    'Required, unless `customRpcUrls` is set. An item may also be a bare URL.',
  ),
  customRpcUrls: optional(
    nonEmpty(commaList(rpcUrl), 'Give a URL, or remove it to use rpcUrls.'),
    'Replaces `rpcUrls`, with any `webSocket` in it.',
  ),
  rpcRateLimit: optional(
    rateLimit,
    "The most requests to each endpoint, from all replicas together. Absent means a public endpoint's published limit, or none until one refuses. See [rate limits](reliability.md#rate-limits).",
  ),
  rpcConsensusType: optional(
    consensusType,
    '`single` uses the first URL, `fallback` the first that works, `quorum` a majority. Absent means `defaultRpcConsensusType`.',
  ),
  ignoreReorgReports: withDefault(
    boolean,
    'false',
    "Relay from this origin despite a validator's reorg flag.",
  ),
  spendLimit: strict(
    section({
      perDay: optional(
        tokenAmount,
        "The most that transactions on this chain may cost in a UTC day, in its token's smallest unit.",
      ),
      perMessage: optional(
        tokenAmount,
        'The most that one message may cost, with its failed attempts, in the same unit.',
      ),
    }),
  ),
  submitter: unneeded('Ferry has one submitter.'),
  maxSubmitQueueLength: unneeded('Ready calls live in Redis, not in memory.'),
  bypassBatchSimulation: unneeded('A batch is always simulated, in one call.'),
  considerNullTransactionReceipt: unneeded('A missing receipt is always asked of every endpoint.'),
}
