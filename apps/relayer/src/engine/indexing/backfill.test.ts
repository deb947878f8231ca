import { expect, test } from 'vitest'
import { UnconfirmedError } from '../../core/rpc-error.ts'
import { OldBlocks } from './backfill.ts'

const TIP = 100

test.each(['pruned', 'unavailable'])(
  'history that is %s at only some endpoints is unreadable once the others have been silent for ten minutes',
  async (kind) => {
    let time = 0
    const read = async (span) => {
      if (span.from < TIP) throw new UnconfirmedError(kind, 'refused')
      return { ...span, events: [] }
    }
    const blocks = new OldBlocks({
      source: { read },
      index: { cursor: { tip: TIP } },
      clock: { uptime: () => time },
    })
    const outcome = () => blocks.read({ from: 0, to: 50 }, { end: 'newest' }).catch(() => 'in doubt')
    for (; time < 600_000; time += 60_000) expect(await outcome()).toBe('in doubt')
    expect([await outcome(), await outcome(), await outcome()]).toContainEqual({
      unreadable: expect.anything(),
    })
  },
)
