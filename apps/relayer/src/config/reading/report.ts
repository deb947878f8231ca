import { printableKey } from '../spelling.ts'

export type KeyPath = (string | number)[]

/** A value in force, with any secret masked. */
export interface ShownValue {
  path: KeyPath
  value: unknown
  source: string
}

export function formatPath(path: KeyPath): string {
  return path
    .map((part, index) =>
      typeof part === 'number' ? `[${part}]` : `${index ? '.' : ''}${printableKey(part)}`,
    )
    .join('')
}

export function variableFor(path: KeyPath): string {
  const parts = path.map((part) => printableKey(`${part}`).replace(/[_.-]/g, ''))
  return `HYP_${parts.join('_').toUpperCase()}`
}

/** All that one load has to tell the operator. */
export class Report {
  readonly problems = new Set<string>()
  /** By subject, so that a key in many chains is mentioned once. */
  readonly notices = new Map<string, string>()
  readonly values: ShownValue[] = []
  /** For a known key, the unknown one that resembles it. */
  readonly misspellings = new Map<string, string>()
  private sourceUnreadable = false

  problem(path: KeyPath, source: string, message: string): void {
    this.problems.add(`${formatPath(path)} (${source}): ${message}`)
  }

  notice(path: KeyPath, source: string, message: string): void {
    const line = `${formatPath(path)} (${source}): ${message}`
    this.notices.set(line, line)
  }

  unreadable(line: string): void {
    this.problems.add(line)
    this.sourceUnreadable = true
  }

  /** Silent after an unreadable file, which may well hold the key. */
  missing(path: KeyPath, source: string, fix: string): void {
    if (this.sourceUnreadable) return
    const misspelling = this.misspellings.get(formatPath(path))
    this.problem(path, source, `${fix}${misspelling ? ` Did you mean it by ${misspelling}?` : ''}`)
  }
}
