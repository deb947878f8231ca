import * as codec from '@ferry/codec'
import { formatUnits } from 'viem/utils'
import { z } from 'zod'
import { big, type Format, format, hex, isAccount, isQuantity } from '../format.ts'
import { text } from './text.ts'

const KADENA_DECIMALS = 18
/** A token id may be large, but a word above this is a hash. */
const MOST_TOKENS = 2n ** 192n

const isAddress = (word: codec.Hex): boolean => codec.bytes32ToAddress(word) !== undefined

const warp = format<codec.WarpBody>({
  name: 'warp-transfer',
  summary: 'The body of a warp-route transfer',
  fields: z.strictObject({ recipient: hex, amount: big, extra: hex.default('0x') }),
  decode: codec.decodeWarpBody,
  encode: codec.encodeWarpBody,
  fit: ({ recipient, amount, extra }) =>
    isAccount(recipient) &&
    (extra === '0x' ? amount < MOST_TOKENS : isAddress(recipient) && isQuantity(amount)) &&
    'likely',
})

const account = { owner: hex, ism: hex, salt: hex }

const interchainAccount = format<codec.InterchainAccountBody>({
  name: 'interchain-account',
  summary: 'Interchain-account calls, or their commitment or reveal',
  fields: z.discriminatedUnion('kind', [
    z.strictObject({
      kind: z.literal('calls'),
      ...account,
      calls: z.array(z.strictObject({ to: hex, value: big, data: hex })),
    }),
    z.strictObject({ kind: z.literal('commitment'), ...account, commitment: hex }),
    z.strictObject({ kind: z.literal('reveal'), ism: hex, commitment: hex }),
  ]),
  decode: codec.decodeInterchainAccountBody,
  encode: codec.encodeInterchainAccountBody,
  fit: (body) => (body.kind === 'calls' ? 'sure' : isAddress(body.ism) && 'likely'),
  opening: /^0x(00|01|02)0{24}(?!0{8})/,
})

const circleAdapter = format<codec.CircleAdapterData>({
  name: 'circle-adapter-data',
  summary: 'The adapter data of a Liquidity Layer transfer over Circle',
  fields: z.strictObject({ nonce: big, symbol: z.string() }),
  decode: codec.decodeCircleAdapterData,
  encode: codec.encodeCircleAdapterData,
  fit: ({ symbol }) => symbol !== '' && 'sure',
})

const portalAdapter = format<codec.PortalAdapterData>({
  name: 'portal-adapter-data',
  summary: 'The adapter data of a Liquidity Layer transfer over Portal',
  fields: z.strictObject({ nonce: big }),
  decode: codec.decodePortalAdapterData,
  encode: codec.encodePortalAdapterData,
  fit: () => 'likely',
  nestedOnly: true,
})

const ADAPTERS = new Map([
  ['Circle', [circleAdapter]],
  ['Portal', [portalAdapter]],
])

const liquidityLayer = format<codec.LiquidityLayerBody>({
  name: 'liquidity-layer',
  summary: 'The body of a Liquidity Layer transfer',
  fields: z.strictObject({
    sender: hex,
    recipient: hex,
    amount: big,
    bridge: z.string(),
    adapterData: hex,
    message: hex,
  }),
  decode: codec.decodeLiquidityLayerBody,
  encode: codec.encodeLiquidityLayerBody,
  fit: () => 'sure',
  opening: /^0x.{192}0{62}c0/,
  nested: ({ bridge }) => ({ adapterData: ADAPTERS.get(bridge) ?? [], message: [text] }),
})

function isGuard(recipient: string): boolean {
  try {
    return typeof JSON.parse(recipient) === 'object' && recipient.trimStart().startsWith('{')
  } catch {
    return false
  }
}

const kadenaParts = {
  fields: z.strictObject({ amount: big, chainId: big, recipient: z.string() }),
  derived: ({ amount }) => ({ tokens: formatUnits(amount, KADENA_DECIMALS) }),
  warning: ({ recipient }) =>
    !isGuard(recipient) && 'The recipient is not a JSON guard: it may be cut short.',
} satisfies Partial<Format<codec.KadenaTokenMessage>>

const kadena = format<codec.KadenaTokenMessage>({
  name: 'kadena-transfer',
  summary: "Kadena's TokenMessage",
  ...kadenaParts,
  decode: codec.decodeKadenaTokenMessage,
  encode: codec.encodeKadenaTokenMessage,
  fit: ({ amount, recipient }) => isQuantity(amount) && isGuard(recipient) && 'sure',
  opening: /^0x0{32}.{36}7b/,
})

const kadenaAbi = format<codec.KadenaTokenMessage>({
  name: 'kadena-transfer-abi',
  summary: "Kadena's TokenMessage in its first layout",
  ...kadenaParts,
  decode: codec.decodeKadenaAbiTokenMessage,
  encode: codec.encodeKadenaAbiTokenMessage,
  fit: ({ recipient }) => recipient !== '' && 'sure',
  opening: /^0x0{62}60/,
})

/** What a Hyperlane message may carry. */
export const HYPERLANE_BODIES = [warp, interchainAccount, liquidityLayer, kadena, kadenaAbi]
export const ADAPTER_DATA = [circleAdapter, portalAdapter]
