import * as codec from '@ferry/codec'
import { z } from 'zod'
import { big, type Fit, type Format, format, hex, isQuantity, small } from '../format.ts'
import { ADAPTER_DATA, HYPERLANE_BODIES } from './hyperlane-bodies.ts'
import { text } from './text.ts'

const MAILBOX_VERSION = 3

export const MESSAGE_BODIES = [...HYPERLANE_BODIES, text]

const message = format<codec.Message>({
  name: 'hyperlane-message',
  summary: 'A Hyperlane message, with its id',
  fields: z.strictObject({
    version: small,
    nonce: small,
    origin: small,
    sender: hex,
    destination: small,
    recipient: hex,
    body: hex,
  }),
  decode: codec.decodeMessage,
  encode: codec.encodeMessage,
  fit: ({ version }) => version === MAILBOX_VERSION && 'likely',
  opening: /^0x03/,
  nested: () => ({ body: MESSAGE_BODIES }),
  derived: (_, bytes) => ({ id: codec.messageId(bytes) }),
  warning: ({ version }) => version !== MAILBOX_VERSION && `A v3 mailbox refuses version ${version}.`,
})

const isSignature = (signature: codec.Hex): boolean => /1[bc]$/.test(signature)

const multisigParts = {
  fit: ({ signatures }): Fit => signatures.length > 0 && signatures.every(isSignature) && 'likely',
  opening: /^0x0{24}(?!0{8}).{230}/,
  warning: ({ signatures }) =>
    !signatures.every(isSignature) && 'An ISM refuses a signature whose last byte is not 27 or 28.',
} satisfies Partial<Format<{ signatures: readonly codec.Hex[] }>>

const messageIdMetadata = format<codec.MessageIdMetadata>({
  name: 'message-id-metadata',
  summary: 'The metadata of a message-id multisig ISM',
  fields: z.strictObject({ merkleTreeHook: hex, root: hex, index: small, signatures: z.array(hex) }),
  decode: codec.decodeMessageIdMetadata,
  encode: codec.encodeMessageIdMetadata,
  ...multisigParts,
})

const merkleRootMetadata = format<codec.MerkleRootMetadata>({
  name: 'merkle-root-metadata',
  summary: 'The metadata of a merkle-root multisig ISM',
  fields: z.strictObject({
    merkleTreeHook: hex,
    leafIndex: small,
    checkpointMessageId: hex,
    proof: z.array(hex),
    checkpointIndex: small,
    signatures: z.array(hex),
  }),
  decode: codec.decodeMerkleRootMetadata,
  encode: codec.encodeMerkleRootMetadata,
  ...multisigParts,
})

const aggregationMetadata: Format = format({
  name: 'aggregation-metadata',
  summary: 'The metadata of an aggregation ISM',
  fields: z.strictObject({ modules: z.array(hex.nullable()).min(1) }),
  decode: (bytes) => ({ modules: codec.decodeAggregationMetadata(bytes).map((child) => child ?? null) }),
  encode: ({ modules }) => codec.encodeAggregationMetadata(modules.map((child) => child ?? undefined)),
  fit: ({ modules }) => modules.some((child) => child !== null) && 'sure',
  opening: /^0x(0{16}){0,30}0{6}(?!00).[08]0{4}(?!0{4})/,
  nested: () => ({ modules: [messageIdMetadata, merkleRootMetadata, aggregationMetadata] }),
})

const hookMetadata = format<codec.HookMetadata>({
  name: 'hook-metadata',
  summary: 'The standard hook metadata of a dispatch',
  fields: z
    .strictObject({ msgValue: big, gasLimit: big, refundAddress: hex, feeToken: hex, custom: hex })
    .partial(),
  decode: codec.decodeHookMetadata,
  encode: codec.encodeHookMetadata,
  fit: ({ msgValue, gasLimit = 0n }) =>
    msgValue !== undefined && isQuantity(msgValue) && isQuantity(gasLimit) && 'likely',
  opening: /^0x00010{8}/,
})

export const HYPERLANE_FORMATS = [
  message,
  messageIdMetadata,
  merkleRootMetadata,
  aggregationMetadata,
  hookMetadata,
  ...HYPERLANE_BODIES,
  ...ADAPTER_DATA,
]
