import type { IsmNode, ValidatorReport } from '@ferry/ism'

function validatorLine({ address, state, latestIndex, weight, detail }: ValidatorReport): string {
  const place =
    latestIndex === undefined ? 'behind, with nothing published' : `behind at index ${latestIndex}`
  const words = state === 'behind' ? place : state.replace('-', ' ')
  return `${address}  ${words}${weight ? `, weight ${weight}` : ''}${detail ? `: ${detail}` : ''}`
}

function needs({ threshold, validators, children }: IsmNode): string {
  if (threshold === undefined) return ''
  if (validators?.some(({ weight }) => weight)) return `, needs weight ${threshold}`
  return `, needs ${threshold} of ${(validators ?? children ?? []).length}`
}

export function ismLines(node: IsmNode): string[] {
  const { kind, address, status, detail, validators = [], children = [] } = node
  const branches = [...validators.map((validator) => [validatorLine(validator)]), ...children.map(ismLines)]
  const drawn = branches.flatMap((lines, at) => {
    const [first, rest] = at === branches.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  ']
    return lines.map((line, row) => (row === 0 ? first : rest) + line)
  })
  // A parent repeats its child's words, which are shown where they arise.
  const isOwn =
    detail !== undefined && !children.some((child) => child.detail && detail.includes(child.detail))
  const why = isOwn ? [`${branches.length > 0 ? '│' : ' '}  ${detail}`] : []
  return [`${kind} ${address}${needs(node)}: ${status.replace('-', ' ')}`, ...why, ...drawn]
}
