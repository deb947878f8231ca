import * as codec from '@ferry/codec'
import { z } from 'zod'
import { big, type Fit, format, hex, isAccount, isQuantity, small } from '../format.ts'
import { text } from './text.ts'

/** Circle numbers its domains from 0, one for each chain. */
const MOST_DOMAINS = 1_000

const transfer = { burnToken: hex, mintRecipient: hex, amount: big, messageSender: hex }

const burnFit = ({ burnToken, amount, messageSender }: codec.CctpV1Burn): Fit =>
  isAccount(burnToken) && isAccount(messageSender) && amount > 0n && isQuantity(amount) && 'likely'

const v1Burn = format<codec.CctpV1Burn>({
  name: 'cctp-v1-burn',
  summary: 'The body of a CCTP v1 transfer',
  fields: z.strictObject(transfer),
  decode: codec.decodeCctpV1Burn,
  encode: codec.encodeCctpV1Burn,
  fit: burnFit,
  opening: /^0x0{32}(?!0{8})/,
})

const v2Burn = format<codec.CctpV2Burn>({
  name: 'cctp-v2-burn',
  summary: 'The body of a CCTP v2 transfer',
  fields: z.strictObject({ ...transfer, maxFee: big, feeExecuted: big, expirationBlock: big, hookData: hex }),
  decode: codec.decodeCctpV2Burn,
  encode: codec.encodeCctpV2Burn,
  fit: (burn) => [burn.maxFee, burn.feeExecuted, burn.expirationBlock].every(isQuantity) && burnFit(burn),
  opening: /^0x0{7}10{24}/,
  nested: () => ({ hookData: [text] }),
})

const route = {
  sourceDomain: small,
  destinationDomain: small,
  sender: hex,
  recipient: hex,
  destinationCaller: hex,
  body: hex,
}

const messageParts = {
  fit: ({ sourceDomain, destinationDomain, sender }: codec.CctpV1Message | codec.CctpV2Message): Fit =>
    sourceDomain !== destinationDomain &&
    Math.max(sourceDomain, destinationDomain) < MOST_DOMAINS &&
    isAccount(sender) &&
    'likely',
  derived: (_: unknown, bytes: codec.Hex) => ({ hash: codec.keccak256(bytes) }),
}

const v1Message = format<codec.CctpV1Message>({
  name: 'cctp-v1-message',
  summary: 'A CCTP v1 message, with its hash',
  fields: z.strictObject({ ...route, nonce: big }),
  decode: codec.decodeCctpV1Message,
  encode: codec.encodeCctpV1Message,
  ...messageParts,
  opening: /^0x0{8}(?!0{16})(0{6}..){2}/,
  nested: () => ({ body: [v1Burn, text] }),
})

const v2Message = format<codec.CctpV2Message>({
  name: 'cctp-v2-message',
  summary: 'A CCTP v2 message, with its hash',
  fields: z.strictObject({
    ...route,
    nonce: hex,
    minFinalityThreshold: small,
    finalityThresholdExecuted: small,
  }),
  decode: codec.decodeCctpV2Message,
  encode: codec.encodeCctpV2Message,
  ...messageParts,
  opening: /^0x0{7}1(?!0{16})(0{6}..){2}/,
  nested: () => ({ body: [v2Burn, text] }),
  warning: ({ nonce }) =>
    nonce === codec.ZERO_BYTES32 &&
    "The nonce is zero, as the origin emits it. Deliver the bytes that Circle's API gives.",
})

export const CCTP_FORMATS = [v1Message, v1Burn, v2Message, v2Burn]
