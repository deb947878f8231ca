import type { Hex } from '@ferry/codec'
import { groupBy } from '../../support/collections.ts'
import { fingerprint } from '../../support/json.ts'
import type { Envelope } from '../record.ts'

const contentOf = ({ protocol, originDomain, transaction, payload, omitted }: Envelope): string =>
  `${protocol}:${originDomain}:${transaction}:${omitted?.hash ?? fingerprint(payload)}`

/** For the equal messages of one transaction. `stored` is in the order of its logs. */
function idsOfEqual(read: readonly Envelope[], stored: readonly Envelope[]): [Envelope, Hex][] {
  const ids = new Map(stored.flatMap(({ copy, id }) => (copy === undefined ? [] : [[copy, id]])))
  const copies = [...new Map(read.map((message) => [message.copy ?? 0, message]))]
  const give = (choose: (message: Envelope) => Hex[]): void => {
    const taken = new Set(ids.values())
    for (const [copy, message] of copies) {
      const id = ids.has(copy) ? undefined : choose(message).find((free) => !taken.has(free))
      if (id) taken.add(id)
      if (id) ids.set(copy, id)
    }
  }
  // Records with no `copy` go by id if this endpoint numbers logs as theirs did, and otherwise by order.
  const unnumbered = stored.filter(({ copy }) => copy === undefined).map(({ id }) => id)
  if (unnumbered.every((id) => read.some((message) => message.id === id)))
    give(({ id }) => (unnumbered.includes(id) ? [id] : []))
  give(() => unnumbered)
  give(({ id }) => [id])
  // Its own id may be the one that an equal message was stored under.
  give(() => read.map(({ id }) => id))
  return read.map((message) => [message, ids.get(message.copy ?? 0) ?? message.id])
}

/**
 * The id to store each message under. One that is already stored keeps its id, whatever `logIndex` this
 * endpoint gave it. `stored` is what the index has of the same transactions.
 */
export function knownIds(read: readonly Envelope[], stored: readonly Envelope[]): Map<Envelope, Hex> {
  const storedByContent = groupBy(
    stored.toSorted((a, b) => a.logIndex - b.logIndex),
    contentOf,
  )
  return new Map(
    [...groupBy(read, contentOf)].flatMap(([content, equal]) =>
      idsOfEqual(equal, storedByContent.get(content) ?? []),
    ),
  )
}
