/** The input is not in the format asked for. `offset` counts bytes, and is 0 for JSON input. */
export class DecodeError extends Error {
  override readonly name = 'DecodeError'
  readonly field: string
  readonly offset: number

  constructor(field: string, offset: number, problem: string) {
    super(`Cannot decode ${field} at byte ${offset}: ${problem}.`)
    this.field = field
    this.offset = offset
  }
}

/** A value does not fit its field. */
export class EncodeError extends Error {
  override readonly name = 'EncodeError'
  readonly field: string

  constructor(field: string, problem: string) {
    super(`Cannot encode ${field}: ${problem}.`)
    this.field = field
  }
}
