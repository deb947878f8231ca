import type { MessagePage } from '../api/v1/types.ts'
import { ApiError, api } from './api.ts'
import { listHref } from './parts.ts'

const FORMS = 'Search by a message id of 64 hex digits, or by a transaction as its chain writes it.'
const NOT_FOUND = 'No stored message has this id or transaction. `ferry explain` asks the chains.'

/** Where a message id or an origin transaction leads. In hex the two look alike, so both are tried. */
export async function search(input: string): Promise<string> {
  const text = input.trim()
  const digits = /^(?:0x)?([0-9a-f]{64})$/.exec(text.toLowerCase())?.[1]
  const hash = digits ? `0x${digits}` : text
  // Only the relayer knows how each kind of chain writes its transactions.
  const path = `messages?transaction=${encodeURIComponent(hash)}&limit=2`
  const { messages } = await api<MessagePage>(path).catch((error: ApiError) => {
    throw error.status === 400 ? new ApiError(400, FORMS) : error
  })
  if (messages.length > 1) return listHref({ transaction: hash })
  if (messages[0]) return `#/message/${messages[0].id}`
  if (!digits) throw new ApiError(404, NOT_FOUND)
  await api(`messages/${hash}?live=false`).catch((error: ApiError) => {
    if (error.status !== 404) throw error
    throw new ApiError(404, NOT_FOUND)
  })
  return `#/message/${hash}`
}
