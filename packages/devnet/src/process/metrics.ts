export interface Sample {
  name: string
  labels: Record<string, string>
  value: number
}

const SAMPLE = /^([a-zA-Z_:][\w:]*)(?:\{(.*)\})? (\S+)/
const LABEL = /(\w+)="((?:[^"\\]|\\.)*)"/g

function parseSample(line: string): Sample[] {
  const [, name, labelText = '', value = ''] = SAMPLE.exec(line) ?? []
  if (name === undefined) return []
  const labels: Record<string, string> = {}
  for (const [, label = '', escaped = ''] of labelText.matchAll(LABEL)) {
    labels[label] = escaped.replace(/\\(.)/g, (_, character: string) =>
      character === 'n' ? '\n' : character,
    )
  }
  return [{ name, labels, value: Number(value.replace('Inf', 'Infinity')) }]
}

/** One scrape, in Prometheus's text format. */
export class Metrics {
  readonly samples: Sample[]

  constructor(readonly text: string) {
    this.samples = text.split('\n').flatMap(parseSample)
  }

  /** The series of that name which have all these labels. */
  find(name: string, labels: Record<string, string> = {}): Sample[] {
    const wanted = Object.entries(labels)
    return this.samples.filter(
      (sample) => sample.name === name && wanted.every(([label, value]) => sample.labels[label] === value),
    )
  }

  /** The sum of `find`, or `undefined` without a match, so that a misspelt name cannot pass for zero. */
  sum(name: string, labels?: Record<string, string>): number | undefined {
    const found = this.find(name, labels)
    return found.length === 0 ? undefined : found.reduce((total, sample) => total + sample.value, 0)
  }
}
