import { h, svg } from './dom.ts'

const HEIGHT = 100
const STEP = 10
/** A value that is not zero stays visible beside a much larger one. */
const LEAST_HEIGHT = 2

export interface Point {
  label: string
  /** Unset where there is nothing to measure. */
  value: number | undefined
  text: string
}

export interface Series {
  title: string
  /** The figure for the whole period. */
  headline: string
  tone: string
  points: Point[]
}

/** A column for each point. The drawing stretches to its box, so the text is outside it. */
export function columnChart({ title, headline, tone, points }: Series): HTMLElement {
  const highest = Math.max(0, ...points.map(({ value = 0 }) => value))
  const peak = highest > 0 ? points.find(({ value }) => value === highest) : undefined
  const column = ({ label, value = 0, text }: Point, at: number): Element => {
    const height = value > 0 ? Math.max(LEAST_HEIGHT, (HEIGHT * value) / highest) : 0
    return svg(
      'g',
      svg('title', `${label}: ${text}`),
      svg('rect.slot', { x: at * STEP, width: STEP, height: HEIGHT }),
      svg('rect.column', { x: at * STEP + 1, y: HEIGHT - height, width: STEP - 2, height }),
    )
  }
  const description = `${title} by hour. ${peak ? `The peak is ${peak.text}, at ${peak.label}.` : 'There is none.'}`
  const box = { viewBox: `0 0 ${points.length * STEP} ${HEIGHT}`, preserveAspectRatio: 'none' }
  return h(
    `figure.chart.${tone}`,
    h('figcaption', h('span.quiet', title), h('strong', headline)),
    h('small.peak', peak ? `peak ${peak.text}` : 'nothing yet'),
    svg('svg', { ...box, role: 'img', 'aria-label': description }, points.map(column)),
    h(
      'small.axis',
      [points[0]?.label, points[points.length / 2]?.label, 'now'].map((text) => h('span', text)),
    ),
  )
}

/** How much of a limit is used. `share` is 1 at the limit. */
export function meter(share: number, tone: string): Element {
  const width = `${Math.min(100, Math.max(0, share * 100))}%`
  return svg(`svg.meter.${tone}`, { 'aria-hidden': 'true' }, svg('rect', { width, height: '100%' }))
}
