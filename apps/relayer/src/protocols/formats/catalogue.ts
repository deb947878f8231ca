import { normalise } from '../../config/spelling.ts'
import { CCTP_FORMATS } from './definitions/cctp.ts'
import { HYPERLANE_FORMATS } from './definitions/hyperlane.ts'
import { LAYERZERO_FORMATS } from './definitions/layerzero.ts'
import { ORMP_FORMATS } from './definitions/ormp.ts'
import { text } from './definitions/text.ts'
import type { Format } from './format.ts'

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
