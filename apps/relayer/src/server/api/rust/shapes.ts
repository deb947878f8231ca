// Records, as the Rust relayer's routes spell them.
import { byteLength, decodeMessage } from '@ferry/codec'
import { type Hex, hexToBytes } from 'viem'
import * as z from 'zod'
import type { MessageRecord } from '../../../core/record.ts'
import { queuePlace } from '../../metrics/rust-queues.ts'
import { uint32 } from '../fields.ts'

export const tags = ['Rust relayer']

const byte = z.int().min(0).max(255)

export const RustMessage = z.strictObject({
  version: byte,
  nonce: uint32,
  origin: uint32,
  sender: z.string(),
  destination: uint32,
  recipient: z.string(),
  body: z.array(byte),
})

export const Operation = z.object({
  id: z.string(),
  operation: z.object({
    type: z.literal('PendingMessage'),
    message: RustMessage,
    status: z.union([z.string(), z.object({ Retry: z.string() })]),
    app_context: z.string().nullable(),
    submitted: z.boolean(),
    num_retries: z.int(),
  }),
})
export type Operation = z.infer<typeof Operation>

export const withoutPrefix = (hex: Hex): string => hex.slice(2)

export const sizeOf = ({ message }: MessageRecord): number =>
  (message.omitted?.bytes ?? byteLength(message.payload)) - message.bodyOffset

export function rustMessage({ message }: MessageRecord): z.infer<typeof RustMessage> {
  const decoded = decodeMessage(message.payload)
  return { ...decoded, body: [...hexToBytes(decoded.body)] }
}

/** Metrics use a retry reason's text and routes its name, which is that text in PascalCase but for these. */
const RETRY_NAMES: Record<string, string> = {
  'Error estimating costs for process call': 'ErrorEstimatingGas',
  'Message delivery estimated gas exceeds max gas limit': 'ExceedsMaxGasLimit',
  'Delivery transaction reverted or reorged': 'RevertedOrReorged',
  'Awaiting ICA reveal commit confirmation': 'AwaitingIcaReveal',
  'Error checking message delivery status': 'ErrorCheckingDeliveryStatus',
  'Error checking if message recipient is a contract': 'ErrorCheckingIfRecipientIsContract',
}

function statusOf({ state, reason }: MessageRecord): Operation['operation']['status'] {
  const text = /^Retry\((.+)\)$/.exec(queuePlace(state, reason)?.status ?? '')?.[1]
  if (text === undefined) return 'FirstPrepareAttempt'
  return { Retry: RETRY_NAMES[text] ?? text.replace(/ (.)/g, (_, letter: string) => letter.toUpperCase()) }
}

export function operationOf(record: MessageRecord): Operation {
  return {
    id: record.message.id,
    operation: {
      type: 'PendingMessage',
      message: rustMessage(record),
      status: statusOf(record),
      app_context: record.app === 'Unknown' ? null : record.app,
      submitted: false,
      num_retries: record.progress.retries,
    },
  }
}
