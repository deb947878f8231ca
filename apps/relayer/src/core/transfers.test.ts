import fc from 'fast-check'
import { concat, type Hex, pad, toHex } from 'viem'
import { expect, test } from 'vitest'
import { type KnownRoute, KnownRoutes, type RouteLeg } from '../config/network/known-routes.ts'
import type { Envelope } from './record.ts'
import { storedMessage } from './stored-body.ts'
import { transferText } from './transfer-text.ts'
import { involves, isOnRoute, quantityOf, transferFacts, transferOf } from './transfers.ts'

const word = (number: bigint | number): Hex => pad(toHex(number))
const [ALICE, BOB] = [word(0xa11ce), word(0xb0b)]
const CROSS = 'EvmHypCrossCollateralRouter'

const leg = (domain: number, router: number, fields: Partial<RouteLeg> = {}): RouteLeg => ({
  domain,
  router: word(router),
  symbol: 'USDC',
  decimals: 6,
  scale: { numerator: 1n, denominator: 1n },
  standard: 'EvmHypCollateral',
  ...fields,
})
const route = (id: string, ...legs: RouteLeg[]): KnownRoute => ({ id, listed: false, legs })

function sent(from: RouteLeg, to: RouteLeg, body: Hex = concat([BOB, word(250_000_000)])) {
  const message: Envelope = {
    id: word(1),
    protocol: 'hyperlane',
    originDomain: from.domain,
    destinationDomain: to.domain,
    nonce: 0,
    sender: from.router,
    recipient: to.router,
    payload: concat([pad('0x', { size: 77 }), body]),
    bodyOffset: 77,
    block: 1,
    transaction: word(2),
    logIndex: 0,
  }
  return { message, facts: {} }
}

const [here, there] = [leg(1, 11), leg(2, 12)]
const routes = new KnownRoutes([route('USDC/test', here, there)])

test.each<[string, Partial<RouteLeg>, bigint, string]>([
  ['a plain token', {}, 250_000_000n, '250 USDC'],
  ['its smallest unit', {}, 1n, '0.000001 USDC'],
  [
    'one that is scaled up',
    { scale: { numerator: 10n ** 12n, denominator: 1n } },
    25n * 10n ** 17n,
    '2.5 USDC',
  ],
  [
    'one that is scaled down',
    { decimals: 18, scale: { numerator: 1n, denominator: 10n ** 12n } },
    2_500_000n,
    '2.5 USDC',
  ],
  ['an NFT', { decimals: 0, symbol: 'APE' }, 7n, 'APE #7'],
  ['the NFT with id 0', { standard: 'EvmHypERC721', symbol: 'APE' }, 0n, 'APE #0'],
  ['a token with no known decimals', { decimals: undefined }, 7n, 'USDC'],
  ['shares of a vault', { standard: 'EvmHypSyntheticRebase' }, 7n, 'USDC'],
])('a transfer of %s is told by its origin’s leg', (_, fields, units, words) => {
  const origin = leg(1, 11, fields)
  const record = sent(origin, there, concat([BOB, word(units)]))
  const transfer = transferOf(record, new KnownRoutes([route('A/b', origin, there)]))
  const text =
    transfer && transferText({ symbol: origin.symbol, ...quantityOf(transfer), from: 'A', to: 'B' })
  expect(text).toBe(`${words} from A to B`)
})

test('only a whole token message from a router is a transfer, and has wallets', () => {
  const real = sent(here, there)
  const others = [
    sent(leg(1, 99), there),
    sent(here, leg(2, 99)),
    sent(leg(3, 11), there),
    sent(here, there, BOB),
    { ...real, message: { ...real.message, protocol: 'cctp' } },
  ]
  for (const record of others)
    expect([transferOf(record, routes), involves(record, BOB, routes)]).toEqual([undefined, false])
  const known = { ...real, facts: transferFacts(real, ALICE) }
  for (const account of [ALICE, BOB, here.router, there.router])
    expect(involves(known, account, routes)).toBe(true)
  expect(involves(known, word(250_000_000), routes)).toBe(false)
})

test('a transfer to a chain that is not relayed is still one', () => {
  expect(transferOf(sent(here, leg(3, 13)), routes)).toMatchObject({ route: { id: 'USDC/test' }, to: BOB })
})

test('a transfer between routes that share collateral is on both, and one within a route on no other', () => {
  const [usdc, usdt] = ['USDC', 'USDT'].map((symbol, at) =>
    route(
      `${symbol}/cc`,
      ...[1, 2].map((domain) => leg(domain, 10 * at + domain, { symbol, standard: CROSS })),
    ),
  ) as [KnownRoute, KnownRoute]
  const overlapping = route('USDC/other', usdc.legs[0] as RouteLeg, leg(3, 33))
  const known = new KnownRoutes([usdc, usdt, overlapping])
  const onRoutes = (from: KnownRoute, to: KnownRoute): KnownRoute[] =>
    known.all.filter((one) =>
      isOnRoute(sent(from.legs[0] as RouteLeg, to.legs[1] as RouteLeg).message, one, known),
    )
  expect(onRoutes(usdc, usdc)).toEqual([usdc])
  expect(onRoutes(usdt, usdc)).toEqual([usdc, usdt])
})

test('any transfer reads the same from its facts once its payload is no longer stored', () => {
  const anyWord = fc.oneof(fc.bigInt(0n, 300n), fc.bigInt(0n, 2n ** 256n - 1n))
  const property = fc.property(anyWord, anyWord, anyWord, (from, to, units) => {
    const whole = sent(here, there, concat([word(to), word(units), word(1)]))
    const stored = {
      message: storedMessage(whole.message, 'skipped'),
      facts: transferFacts(whole, word(from)),
    }
    expect(stored.message.omitted).toBeDefined()
    expect(transferOf(stored, routes)).toMatchObject({ from: word(from), to: word(to), units })
  })
  fc.assert(property, { seed: 1 })
})
