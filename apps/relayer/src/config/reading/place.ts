import type { IdParser } from '../id-parser.ts'
import { childOf, type Setting } from '../sources/setting.ts'
import type { KeyPath, Report } from './report.ts'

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

export function refuse(place: Place, reason: string): typeof INVALID {
  place.report.problem(place.path, place.source, reason)
  return INVALID
}

export function show(place: Place, value: unknown): void {
  place.report.values.push({ path: place.path, value, source: place.source })
}

export function placeOf(parent: Place, key: string | number, setting: Setting | undefined): Place {
  return { ...parent, path: [...parent.path, key], setting, source: setting?.source ?? parent.source }
}

export function enter(parent: Place, key: string): Place {
  return placeOf(parent, key, childOf(parent.setting, key))
}

/** `null` means unset, except in a filter, where it is more likely a value that went missing. */
export function isSet(place: Place): boolean {
  return place.setting !== undefined && (place.strict || place.setting.value !== null)
}
