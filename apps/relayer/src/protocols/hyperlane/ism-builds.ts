import type { Events } from '../../core/events.ts'

const REREAD_MS = { answered: 600_000, failed: 10_000 }

/** Gives the ISM as a tree names it. */
type ReadIsm = (domain: number) => Promise<string>

/** Each mailbox's default ISM. It is read only while messages are being prepared. */
function defaultIsms(read: ReadIsm): (domain: number) => Promise<string | undefined> {
  const known = new Map<number, { ism: Promise<string | undefined>; staleAt: number }>()

  return (domain) => {
    const last = known.get(domain)
    if (last && Date.now() < last.staleAt) return last.ism
    const ism = read(domain).catch(() => {
      known.set(domain, { ism, staleAt: Date.now() + REREAD_MS.failed })
      return last?.ism
    })
    known.set(domain, { ism, staleAt: Date.now() + REREAD_MS.answered })
    return ism
  }
}

/** Follows each preparation that reached an ISM with an `ismBuilt` event, which says whether that is the default ISM. */
export function reportIsmBuilds(events: Events, readDefaultIsm: ReadIsm): void {
  const defaultIsm = defaultIsms(readDefaultIsm)
  events.on('prepared', (record, { tree }, seconds) => {
    if (!tree) return
    const emit = (isDefault: boolean): boolean => events.emit('ismBuilt', record, tree, isDefault, seconds)
    // A message with an app context is reported under that, so the read is spared.
    if (record.app !== 'Unknown') emit(false)
    else
      void defaultIsm(record.message.destinationDomain).then((ism) =>
        emit(ism?.toLowerCase() === tree.address.toLowerCase()),
      )
  })
}
