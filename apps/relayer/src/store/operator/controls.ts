import { type Controls, NO_CONTROLS } from '../../core/controls.ts'
import { type Database, luaScript } from '../database.ts'

const SWAP = luaScript('operator/swap-controls')

const encode = (controls: Controls): string =>
  JSON.stringify(controls, (_, value: unknown) =>
    typeof value === 'bigint' ? { bigint: `${value}` } : value,
  )

const decode = (json: string): Controls =>
  JSON.parse(json, (_, value: { bigint?: string } | null) => (value?.bigint ? BigInt(value.bigint) : value))

export class ControlStore {
  /** As last read. */
  current: Controls = NO_CONTROLS
  readonly #db: Database
  #json = ''

  constructor(db: Database) {
    this.#db = db
  }

  /** A Redis that comes back empty or older must not lift a pause or a deny rule, so they are put back. */
  async refresh(): Promise<Controls> {
    const known = { json: this.#json, version: this.current.version }
    const json = (await this.#db.redis.get(this.#db.key('controls'))) ?? ''
    if (json === known.json) return this.current
    const stored = json === '' ? NO_CONTROLS : decode(json)
    if (stored.version < known.version) await this.#db.run(SWAP, { old: json, new: known.json })
    else if (stored.version >= this.current.version) {
      this.current = stored
      this.#json = json
    }
    return this.current
  }

  /** `edit` may run again if another replica changes the controls meanwhile. */
  async update(edit: (controls: Controls) => Controls): Promise<Controls> {
    for (;;) {
      await this.refresh()
      const old = this.#json
      const changed = edit(this.current)
      const edited = { ...changed, version: Math.max(changed.version, this.current.version + 1) }
      if ((await this.#db.run(SWAP, { old, new: encode(edited) })) === 1) return this.refresh()
    }
  }
}
