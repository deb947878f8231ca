// Reads a message between two routers of a warp route as a transfer between two wallets.
import { byteLength, type Hex, wordAt } from '@ferry/codec'
import {
  type KnownRoute,
  type KnownRoutes,
  type RouteLeg,
  wholeTokens,
} from '../config/network/known-routes.ts'
import { bodyOf, type Envelope, type MessageRecord } from './record.ts'
import { STORED_PAYLOAD_BYTES } from './stored-body.ts'

/** Who sent a transfer's transaction. It is empty when the origin no longer has that transaction. */
export const FROM_FACT = 'from'
/** The recipient and the amount of a transfer whose payload is too long to be stored in every state. */
const OPENING_FACT = 'opening'
/** TokenMessage.sol: a word for the recipient, a word for the amount or the token's id, and then any metadata. */
const OPENING_BYTES = 64

type Stored = Pick<MessageRecord, 'message' | 'facts'>

export interface TokenTransfer {
  route: KnownRoute
  /** The router that sent it. */
  leg: RouteLeg
  /** 32 bytes each. */
  from: Hex | undefined
  to: Hex
  /** As the message has it: a scaled amount, or an NFT's id. */
  units: bigint
}

/** A stranger can leave transfers unpaid, so these facts are stored in base64, without their leading zeros. */
const packWords = (words: Hex): string =>
  Buffer.from(words.replace(/^0x(00)*(?=..)/, ''), 'hex').toString('base64url')

function unpackWords(fact: unknown, bytes: number): Hex | undefined {
  if (typeof fact !== 'string' || fact === '') return undefined
  const digits = Buffer.from(fact, 'base64url').toString('hex')
  return `0x${digits.padStart(2 * bytes, '0')}`
}

function openingOf({ message, facts }: Stored): Hex | undefined {
  if (message.protocol !== 'hyperlane') return undefined
  if (message.omitted) return unpackWords(facts[OPENING_FACT], OPENING_BYTES)
  const body = bodyOf(message)
  return byteLength(body) < OPENING_BYTES ? undefined : (body.slice(0, 2 + 2 * OPENING_BYTES) as Hex)
}

/** The wallets that a message has if it is a transfer. This needs no route, so it holds under any config. */
export function walletsOf(record: Stored): { from?: Hex; to?: Hex } {
  const opening = openingOf(record)
  return { from: unpackWords(record.facts[FROM_FACT], 32), to: opening && wordAt(opening, 0) }
}

/** What a transfer's record keeps once its origin has been asked who sent it. */
export function transferFacts(record: Stored, from: Hex | undefined): Record<string, string> {
  const isLong = byteLength(record.message.payload) > STORED_PAYLOAD_BYTES.atRest
  const opening = isLong ? openingOf(record) : undefined
  return { [FROM_FACT]: from ? packWords(from) : '', ...(opening && { [OPENING_FACT]: packWords(opening) }) }
}

/** The route of a message from one of its routers to another. */
export function routeOf(
  message: Envelope,
  routes: KnownRoutes,
): Pick<TokenTransfer, 'route' | 'leg'> | undefined {
  if (message.protocol !== 'hyperlane') return undefined
  const path = routes.between(message)
  if (path) return { route: path.route, leg: path.from }
  // A route's legs on chains that are not relayed are not known, but a router sends only to those it has enrolled.
  return routes
    .at(message.originDomain, message.sender)
    .find(({ route }) => route.legs.every(({ domain }) => domain !== message.destinationDomain))
}

export function transferOf(record: Stored, routes: KnownRoutes): TokenTransfer | undefined {
  const found = routeOf(record.message, routes)
  const opening = found && openingOf(record)
  if (!found || !opening) return undefined
  const { from } = walletsOf(record)
  return { ...found, from, to: wordAt(opening, 0), units: BigInt(wordAt(opening, 32)) }
}

/** A registry may give an NFT's router the standard of a fungible token. It then has 0 decimals, or none. */
const movesNfts = ({ standard, decimals }: RouteLeg): boolean =>
  /721|nft|uri/i.test(standard) || decimals === 0

/** A rebasing route's messages count a vault's shares, whose worth in tokens changes. */
const movesShares = ({ standard }: RouteLeg): boolean => standard.includes('Rebase')

/** Empty when a message's units cannot be told in whole tokens. */
export function quantityOf({ leg, units }: TokenTransfer): { amount?: string; tokenId?: string } {
  if (movesNfts(leg)) return { tokenId: `${units}` }
  return movesShares(leg) ? {} : { amount: wholeTokens(units, leg) }
}

/** Whether this address is the message's sender or recipient, or a wallet of its transfer. */
export function involves(record: Stored, account: Hex, routes: KnownRoutes): boolean {
  const { sender, recipient } = record.message
  const transfer = transferOf(record, routes)
  return [sender, recipient, transfer?.from, transfer?.to].includes(account)
}

/** A router may be in several routes. A transfer between two routes that share collateral is on both. */
export function isOnRoute(message: Envelope, route: KnownRoute, routes: KnownRoutes): boolean {
  const own = routeOf(message, routes)?.route
  if (!own) return false
  const has = ({ legs }: KnownRoute, domain: number, router: Hex): boolean =>
    legs.some((leg) => leg.domain === domain && leg.router === router)
  const [sends, receives] = [
    has(route, message.originDomain, message.sender),
    has(route, message.destinationDomain, message.recipient),
  ]
  return has(own, message.destinationDomain, message.recipient) ? sends && receives : sends || receives
}
