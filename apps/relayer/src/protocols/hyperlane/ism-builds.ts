import { ReadCache } from '@ferry/io/read-cache'
import type { Events } from '../../core/events.ts'

const REREAD_MS = 600_000

/** Gives a mailbox's default ISM as a tree names it. */
type ReadIsm = (domain: number) => Promise<string>

/** Follows each preparation that reached an ISM with an `ismBuilt` event, which says whether that is the default ISM. */
export function reportIsmBuilds(events: Events, readDefaultIsm: ReadIsm): void {
  const defaultIsms = new ReadCache<string>({ max: 1_000, ttl: REREAD_MS })
  events.on('prepared', (record, { tree }, seconds) => {
    if (!tree) return
    const emit = (isDefault: boolean): boolean => events.emit('ismBuilt', record, tree, isDefault, seconds)
    // A message with an app context is reported under that, so the read is spared.
    if (record.app !== 'Unknown') return emit(false)
    const domain = record.message.destinationDomain
    defaultIsms
      .get(`${domain}`, () => readDefaultIsm(domain))
      .then(
        (ism) => emit(ism.toLowerCase() === tree.address.toLowerCase()),
        () => emit(false),
      )
  })
}
