import { BadValue } from '../literals.ts'
import type { MatchingList } from '../matching-list.ts'
import {
  type Field,
  list,
  object,
  optional,
  refine,
  required,
  scalar,
  type Value,
  withDefault,
} from '../reading/field.ts'
import { enter, refuse } from '../reading/place.ts'
import { address, decimal, integer, matching, uint256 } from '../reading/values.ts'
import { matchingList } from './filters.ts'
import { maskUrl, parseRpcUrl } from './rpc-url.ts'

const uint32 = integer(0, 0xffff_ffff)

/** These protocols pay no outside deliverer, so a rule that matched anyone would spend the operator's gas on all. */
const allowList: Value<MatchingList> = refine(matchingList, (rules, place) => {
  if (rules.length === 0) return refuse(place, 'is empty. Add a rule, such as {"senderAddress": "0x..."}.')
  const open = rules.findIndex((rule) => !rule.senderAddress && !rule.recipientAddress)
  if (open < 0) return rules
  return refuse(
    place,
    `rule ${open} matches any sender and recipient. Give it a senderAddress or recipientAddress.`,
  )
})

const apiUrl = scalar(
  'http(s) URL',
  (written) => {
    const parsed = parseRpcUrl(written)
    if (parsed instanceof BadValue) return parsed
    const hasHeaders = Object.keys(parsed.headers).length > 0
    return hasHeaders
      ? new BadValue('cannot carry credentials or headers. Put a key in its path or query.')
      : parsed.url
  },
  maskUrl,
)

/** Absent means off. Anything doubtful inside is an error. */
const group = <T>(value: Value<T>, about: string): Field<T | undefined> =>
  optional({ ...value, read: (place) => value.read({ ...place, strict: true }) }, about)

export const cctp = group(
  object({
    allowList: required(allowList, 'The CCTP messages to relay. Each rule names senders or recipients.'),
    apiUrl: withDefault(apiUrl, 'https://iris-api.circle.com', "Circle's attestation API."),
    requestsPerSecond: withDefault(
      decimal(0.1, 35),
      '20',
      'The most requests to it, from all replicas together.',
    ),
    pollSeconds: withDefault(
      decimal(0.1, 3600),
      '5',
      'The least time between two polls for one transaction.',
    ),
  }),
  'Relays CCTP v2 between the chains that have `cctp`. See [protocols](protocols.md).',
)

export const layerZero = group(
  object({ allowList: required(allowList, 'The packets to relay. Each rule names senders or recipients.') }),
  'Relays LayerZero V2 between the chains that have `layerZero`. See [protocols](protocols.md).',
)

export const ormp = group(
  object({ allowList: required(allowList, 'The messages to relay. Each rule names senders or recipients.') }),
  'Relays ORMP and Msgport between the chains that have `ormp`. See [protocols](protocols.md).',
)

export const cctpChain = group(
  object({
    domain: required(uint32, "Circle's number for this chain."),
    messageTransmitter: required(address, 'The `MessageTransmitterV2` contract.'),
    tokenMessenger: required(address, 'The `TokenMessengerV2` contract. Only its messages count as burns.'),
  }),
  'CCTP v2 on this chain.',
)

const valueBudget = refine(
  object({
    perPacket: required(uint256, 'The most for one packet, in wei.'),
    perDay: required(uint256, 'The most in any 24 hours, in wei.'),
  }),
  (budget, place) =>
    budget.perDay >= budget.perPacket
      ? budget
      : refuse(enter(place, 'perDay'), 'is below perPacket. Raise it, or lower perPacket.'),
)

const dvn = object({
  operator: required(
    matching('up to 64 letters, digits, spaces, - _ or .', /^[\w .-]{1,64}$/),
    'A name that is the same on every chain.',
  ),
  address: required(address, "That operator's DVN on this chain."),
})

export const layerZeroChain = group(
  object({
    eid: required(uint32, "LayerZero's endpoint id for this chain."),
    endpoint: required(address, 'The `EndpointV2` contract.'),
    valueBudget: optional(
      valueBudget,
      'What Ferry may give in call value and native drops on this chain. Absent holds packets that ask for any.',
    ),
    dvns: withDefault(list({ ...dvn, type: 'DVN' }), '[]', 'Lets a diagnosis match DVNs across chains.'),
  }),
  'LayerZero V2 on this chain.',
)

export const ormpChain = group(
  object({
    address: required(address, 'The `ORMP` contract.'),
    port: optional(address, "Your Msgport port. Only its messages then go by their dapps' addresses."),
  }),
  'ORMP on this chain. It needs `chainId`.',
)
