import * as codec from '@ferry/codec'
import { z } from 'zod'
import { big, type Fit, format, hex, isAccount, isQuantity, small } from '../format.ts'
import { text } from './text.ts'

/** Far above the usual 10,000 bytes. */
const LARGEST_MESSAGE = 2 ** 24

const origin = { srcEid: small, sender: hex, nonce: big, message: hex }
const hasOwnGuid = (packet: codec.LzPacket): boolean => packet.guid === codec.lzGuid(packet)

const packet = format<codec.LzPacket>({
  name: 'lz-packet',
  summary: 'A LayerZero V2 packet, with its hashes',
  fields: z.strictObject({ ...origin, dstEid: small, receiver: hex, guid: hex }),
  decode: codec.decodeLzPacket,
  encode: codec.encodeLzPacket,
  fit: (value) => hasOwnGuid(value) && 'sure',
  opening: /^0x010{8}(?!0{16})/,
  nested: () => ({ message: [text] }),
  derived: (value) => ({
    headerHash: codec.keccak256(codec.encodeLzHeader(value)),
    payloadHash: codec.lzPayloadHash(value),
  }),
  warning: (value) => !hasOwnGuid(value) && `The header gives another guid: ${codec.lzGuid(value)}.`,
})

const paid = { gas: big, value: big.optional() }
const option = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('receive'), ...paid }),
  z.strictObject({ kind: z.literal('nativeDrop'), amount: big, receiver: hex }),
  z.strictObject({ kind: z.literal('compose'), index: small, ...paid }),
  z.strictObject({ kind: z.literal('ordered') }),
  z.strictObject({ kind: z.literal('read'), size: small, ...paid }),
  z.strictObject({ kind: z.literal('dvn'), data: hex }),
])

const options = format<codec.LzOptions>({
  name: 'lz-options',
  summary: 'LayerZero options of type 1, 2 or 3',
  fields: z.discriminatedUnion('type', [
    z.strictObject({ type: z.literal(1), gas: big }),
    z.strictObject({ type: z.literal(2), gas: big, amount: big, receiver: hex }),
    z.strictObject({ type: z.literal(3), options: z.array(option) }),
  ]),
  decode: codec.decodeLzOptions,
  encode: codec.encodeLzOptions,
  fit: (value) => (value.type === 3 ? 'sure' : isQuantity(value.gas) && 'likely'),
  opening: /^0x000[123]/,
})

const dvns = {
  confirmations: big,
  optionalDVNThreshold: small,
  requiredDVNs: z.array(hex),
  optionalDVNs: z.array(hex),
}

const ulnConfig = format<codec.LzUlnConfig>({
  name: 'lz-uln-config',
  summary: 'A LayerZero ULN config on EVM',
  fields: z.strictObject({ ...dvns, requiredDVNCount: small, optionalDVNCount: small }),
  decode: codec.decodeLzUlnConfig,
  encode: codec.encodeLzUlnConfig,
  fit: () => 'sure',
  opening: /^0x0{62}200{48}/,
})

const executorParts = {
  fields: z.strictObject({ maxMessageSize: small, executor: hex }),
  fit: ({ maxMessageSize, executor }: codec.LzExecutorConfig): Fit =>
    maxMessageSize < LARGEST_MESSAGE && isAccount(executor) && 'likely',
}

const executorConfig = format<codec.LzExecutorConfig>({
  name: 'lz-executor-config',
  summary: 'A LayerZero executor config on EVM',
  ...executorParts,
  decode: codec.decodeLzExecutorConfig,
  encode: codec.encodeLzExecutorConfig,
})

const aptosUlnConfig = format<codec.LzAptosUlnConfig>({
  name: 'lz-aptos-uln-config',
  summary: 'A LayerZero ULN config on Aptos',
  fields: z.strictObject({
    ...dvns,
    useDefaultConfirmations: z.boolean(),
    useDefaultRequiredDVNs: z.boolean(),
    useDefaultOptionalDVNs: z.boolean(),
  }),
  decode: codec.decodeLzAptosUlnConfig,
  encode: codec.encodeLzAptosUlnConfig,
  fit: ({ confirmations, optionalDVNThreshold, optionalDVNs }) =>
    confirmations < 2n ** 32n && optionalDVNThreshold <= optionalDVNs.length && 'likely',
})

const aptosExecutorConfig = format<codec.LzAptosExecutorConfig>({
  name: 'lz-aptos-executor-config',
  summary: 'A LayerZero executor config on Aptos',
  ...executorParts,
  decode: codec.decodeLzAptosExecutorConfig,
  encode: codec.encodeLzAptosExecutorConfig,
})

const solanaReceive = format<codec.LzReceiveParams>({
  name: 'lz-solana-receive',
  summary: "LzReceiveParams: the data of Solana's lz_receive instruction",
  fields: z.strictObject({ ...origin, guid: hex, extraData: hex }),
  decode: codec.decodeLzReceiveParams,
  encode: codec.encodeLzReceiveParams,
  fit: () => 'sure',
  opening: /^0x08b3786d/,
  nested: () => ({ message: [text] }),
})

export const LAYERZERO_FORMATS = [
  packet,
  options,
  ulnConfig,
  executorConfig,
  aptosUlnConfig,
  aptosExecutorConfig,
  solanaReceive,
]
