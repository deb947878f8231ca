import type { IdParser } from './id-parser.ts'
import type { KeyPath, Report } from './report.ts'
import type { Setting } from './setting.ts'

/** A read that failed, and has reported why. */
export const INVALID: unique symbol = Symbol('invalid')

export type Read<T> = T | typeof INVALID

/** Where a value is read from. */
export interface Place {
  path: KeyPath
  setting: Setting | undefined
  /** The setting's source or, if it is absent, that of the nearest entry around it. */
  source: string
  /** Inside a key that limits what is relayed, where nothing doubtful is let through. */
  strict: boolean
  /** Reads the accounts of the relayed chains. */
  ids: IdParser
  report: Report
}

/** How one kind of value is read, and what the docs call it. */
export interface Value<T> {
  type: string
  /** The keys inside it or, for a list, inside each item. */
  fields?: Fields
  read(place: Place): Read<T>
}

/** One key of the schema. */
export interface Field<T> extends Value<T> {
  about: string
  whenUnset: 'required' | 'optional' | 'section' | 'unneeded' | { default: string }
  strict?: boolean
}

export type Fields = Record<string, Field<unknown>>

export type ValuesOf<F extends Fields> = { [Key in keyof F]: F[Key] extends Field<infer T> ? T : never }
