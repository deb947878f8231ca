import type { JSX } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import type { MessagePage } from '../api/v1/types.ts'
import { type ApiError, api, messageOf, queryOf } from './api.ts'
import { listHref, messageHref } from './navigation.ts'

const FORMS = 'Search by a message id of 64 hex digits, or by a transaction as its chain writes it.'
const NOT_FOUND = 'No stored message has this id or transaction. `ferry explain` asks the chains.'

/** Where a message id or an origin transaction leads. In hex the two look alike, so both are tried. */
async function search(text: string): Promise<string> {
  const digits = /^(?:0x)?([0-9a-f]{64})$/.exec(text.toLowerCase())?.[1]
  const hash = digits ? `0x${digits}` : text
  // Only the relayer knows how each kind of chain writes its transactions.
  const path = `messages?${queryOf({ transaction: hash, limit: '2' })}`
  const { messages } = await api<MessagePage>(path).catch((error: ApiError) => {
    throw error.status === 400 ? new Error(FORMS) : error
  })
  if (messages.length > 1) return listHref({ transaction: hash })
  if (messages[0]) return messageHref(messages[0].id)
  if (!digits) throw new Error(NOT_FOUND)
  await api(`messages/${hash}?live=false`).catch((error: ApiError) => {
    throw error.status === 404 ? new Error(NOT_FOUND) : error
  })
  return messageHref(hash)
}

export function Search({ onFailure }: { onFailure(text: string): void }): JSX.Element {
  const input = useRef<HTMLInputElement>(null)
  useLayoutEffect(() => {
    const focus = (event: KeyboardEvent): void => {
      if (event.key !== '/' || (event.target as Element).matches('input, select')) return
      event.preventDefault()
      input.current?.focus()
    }
    addEventListener('keydown', focus)
    return () => removeEventListener('keydown', focus)
  }, [])
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault()
    const text = input.current?.value.trim()
    if (!text) return onFailure(FORMS)
    try {
      location.hash = await search(text)
      input.current?.form?.reset()
    } catch (error) {
      onFailure(messageOf(error))
    }
  }
  return (
    <search>
      <form onSubmit={submit}>
        <input
          ref={input}
          type="search"
          aria-label="Address, message id or origin transaction"
          aria-keyshortcuts="/"
          placeholder="Address, id or transaction"
          autocomplete="off"
          spellcheck={false}
        />
        <button type="submit">Search</button>
      </form>
    </search>
  )
}
