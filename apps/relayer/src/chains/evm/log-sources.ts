import type { Census, Finding, LogSource } from '../../core/protocol.ts'
import type { LogFilter } from './log-ranges.ts'
import type { Log } from './types.ts'

export interface Sighting {
  log: Log
  finding: Finding
}

function merged(filters: readonly LogFilter[]): LogFilter {
  return {
    addresses: [...new Set(filters.flatMap(({ addresses }) => addresses))].sort(),
    topics: [...new Set(filters.flatMap(({ topics }) => topics))].sort(),
  }
}

/** Every protocol's logs on one chain, as one query. */
export class Sources {
  readonly filter: LogFilter
  readonly unsequenced: LogFilter
  readonly #sources: readonly LogSource[]

  constructor(sources: readonly LogSource[]) {
    this.#sources = sources
    this.filter = merged(sources.map(({ filter }) => filter))
    this.unsequenced = merged(sources.map(({ unsequenced }) => unsequenced))
  }

  read(logs: readonly Log[]): Sighting[] {
    return logs.flatMap((log) =>
      this.#sources.flatMap((source) => source.read(log) ?? []).map((finding) => ({ log, finding })),
    )
  }

  async census(block: number): Promise<Census> {
    const parts = await Promise.all(this.#sources.map((source) => source.census?.(block)))
    return {
      counts: Object.fromEntries(parts.flatMap((part) => Object.entries(part?.counts ?? {}))),
      frontier: parts.find((part) => part?.frontier)?.frontier,
    }
  }
}
