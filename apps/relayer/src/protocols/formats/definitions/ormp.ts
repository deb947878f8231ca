import * as codec from '@ferry/codec'
import { z } from 'zod'
import { big, format, hex, isAccount } from '../format.ts'
import { text } from './text.ts'

const call = format<codec.MsgportCall>({
  name: 'msgport-call',
  summary: 'The call that an ORMP message makes to a Msgport port',
  fields: z.strictObject({ fromDapp: hex, toDapp: hex, message: hex }),
  decode: codec.decodeMsgportCall,
  encode: codec.encodeMsgportCall,
  fit: () => 'sure',
  opening: /^0x394d1bca/,
  nested: () => ({ message: [text] }),
})

const params = format<codec.MsgportParams>({
  name: 'msgport-params',
  summary: "The parameters of a Msgport port's send",
  fields: z.strictObject({ gasLimit: big, refund: hex, extra: hex }),
  decode: codec.decodeMsgportParams,
  encode: codec.encodeMsgportParams,
  fit: ({ refund }) => (isAccount(refund) ? 'sure' : 'likely'),
})

const message = format<codec.OrmpMessage>({
  name: 'ormp-message',
  summary: 'A Darwinia Msgport (ORMP) message, with its hash',
  fields: z.strictObject({
    channel: hex,
    index: big,
    fromChainId: big,
    from: hex,
    toChainId: big,
    to: hex,
    gasLimit: big,
    encoded: hex,
  }),
  decode: codec.decodeOrmpMessage,
  encode: codec.encodeOrmpMessage,
  fit: () => 'sure',
  opening: /^0x0{62}200{24}(?!0{24})/,
  nested: () => ({ encoded: [call] }),
  derived: (value) => ({ hash: codec.ormpMessageHash(value) }),
})

export const ORMP_FORMATS = [message, call, params]
