import { normalise } from '../../config/spelling.ts'
import type { Format } from './format.ts'
import { CCTP_FORMATS } from './formats/cctp.ts'
import { HYPERLANE_FORMATS } from './formats/hyperlane.ts'
import { LAYERZERO_FORMATS } from './formats/layerzero.ts'
import { ORMP_FORMATS } from './formats/ormp.ts'
import { text } from './formats/text.ts'

export const FORMATS: readonly Format[] = [
  ...HYPERLANE_FORMATS,
  ...CCTP_FORMATS,
  ...LAYERZERO_FORMATS,
  ...ORMP_FORMATS,
  text,
]

export const FORMAT_NAMES = FORMATS.map(({ name }) => name)

const BY_NAME = new Map(FORMATS.map((format) => [normalise(format.name), format]))

export const formatNamed = (name: string): Format | undefined => BY_NAME.get(normalise(name))
