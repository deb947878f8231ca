// The security policy forbids `style` attributes, so sizes are drawn in SVG.
import type { JSX } from 'preact'
import type { Point, Series } from './series.ts'

const HEIGHT = 100
const STEP = 10
/** A value that is not zero stays visible beside a much larger one. */
const LEAST_HEIGHT = 2

/** A column for each point. The drawing stretches to its box, so the text is outside it. */
export function ColumnChart({ title, headline, tone, points }: Series): JSX.Element {
  const highest = Math.max(0, ...points.map(({ value = 0 }) => value))
  const peak = highest > 0 ? points.find(({ value }) => value === highest) : undefined
  const column = ({ label, value = 0, text }: Point, at: number): JSX.Element => {
    const height = value > 0 ? Math.max(LEAST_HEIGHT, (HEIGHT * value) / highest) : 0
    return (
      <g>
        <title>{`${label}: ${text}`}</title>
        <rect class="slot" x={at * STEP} width={STEP} height={HEIGHT} />
        <rect class="column" x={at * STEP + 1} y={HEIGHT - height} width={STEP - 2} height={height} />
      </g>
    )
  }
  const description = `${title} by hour. ${peak ? `The peak is ${peak.text}, at ${peak.label}.` : 'There is none.'}`
  return (
    <figure class={`chart ${tone}`}>
      <figcaption>
        <span class="quiet">{title}</span>
        <strong>{headline}</strong>
      </figcaption>
      <small class="peak">{peak ? `peak ${peak.text}` : 'nothing yet'}</small>
      <svg
        viewBox={`0 0 ${points.length * STEP} ${HEIGHT}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={description}
      >
        {points.map(column)}
      </svg>
      <small class="axis">
        <span>{points[0]?.label}</span>
        <span>{points[points.length / 2]?.label}</span>
        <span>now</span>
      </small>
    </figure>
  )
}

/** How much of a limit is used. `share` is 1 at the limit. */
export function Meter({ share, tone }: { share: number; tone: string }): JSX.Element {
  return (
    <svg class={`meter ${tone}`} aria-hidden="true">
      <rect width={`${Math.min(100, Math.max(0, share * 100))}%`} height="100%" />
    </svg>
  )
}
