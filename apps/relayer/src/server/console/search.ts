import type { MessagePage } from '../api/v1/types.ts'
import { ApiError, api } from './api.ts'
import { listHref } from './parts.ts'

/** Where a message id or an origin transaction's hash leads. The two look alike, so both are tried. */
export async function search(text: string): Promise<string> {
  const digits = /^(?:0x)?([0-9a-f]{64})$/.exec(text.trim().toLowerCase())?.[1]
  if (!digits) throw new ApiError(400, 'Search by a message id or a transaction hash: 64 hex digits.')
  const hash = `0x${digits}`
  const { messages } = await api<MessagePage>(`messages?transaction=${hash}&limit=2`)
  if (messages.length > 1) return listHref({ transaction: hash })
  if (messages[0]) return `#/message/${messages[0].id}`
  await api(`messages/${hash}?live=false`).catch((error: ApiError) => {
    if (error.status !== 404) throw error
    throw new ApiError(404, 'No stored message has this id or transaction. `ferry explain` asks the chains.')
  })
  return `#/message/${hash}`
}
