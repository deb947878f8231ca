import type { UsedValidatorSet, ValidatorSet } from '../../core/validator-set.ts'
import { systemClock } from '../../support/clock.ts'
import { type Database, luaScript } from '../database.ts'

export const SETS_PER_GROUP = 8
const KEEP_MS = 30 * 24 * 3_600_000
/** A set that its group's messages have gone this long without using has been replaced. */
const REPLACED_MS = 3_600_000

const NOTE = luaScript('operator/note-validator-set')

/** `set` is JSON, which the script passes through unread. */
type Entry = { id: string; usedAt: number; set: string }

/** The config fixes how many groups there are. Strangers' ISMs share one for each origin. */
const groupOf = ({ origin, destination, scope, app = '' }: ValidatorSet): string =>
  scope === 'other' ? `${origin}|other` : `${origin}|${scope}|${destination}|${app}`

/** The validator sets that messages have needed lately. A set can push out only those of its own group. */
export class ValidatorSets {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  async note(set: ValidatorSet, now = systemClock.now()): Promise<void> {
    const id = `${set.destination}|${set.ism}`
    await this.#db.run(NOTE, { now, group: groupOf(set), id, set: JSON.stringify(set), keep: SETS_PER_GROUP })
  }

  async list(now = systemClock.now()): Promise<UsedValidatorSet[]> {
    const groups = await this.#db.redis.hvals(this.#db.key('validatorSets'))
    return groups.flatMap((json) => {
      const sets = (JSON.parse(json) as Entry[]).map(
        ({ set, usedAt }): UsedValidatorSet => ({ ...JSON.parse(set), usedAt }),
      )
      const newest = Math.max(...sets.map(({ usedAt }) => usedAt))
      return sets.filter(
        ({ scope, usedAt }) => now - usedAt < KEEP_MS && (scope === 'other' || newest - usedAt < REPLACED_MS),
      )
    })
  }
}
