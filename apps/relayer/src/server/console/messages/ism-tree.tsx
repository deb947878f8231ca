import type { IsmNode, ValidatorReport } from '@ferry/ism'
import type { JSX } from 'preact'
import { number } from '../format.ts'
import { Badge, Prose, ShortId, toneOf } from '../parts.tsx'

function Validator({ address, state, latestIndex = -1, weight, detail }: ValidatorReport): JSX.Element {
  const notes = [
    latestIndex >= 0 && `at index ${number(latestIndex)}`,
    weight && weight !== '1' && `weight ${number(weight)}`,
    detail,
  ]
  return (
    <li class="branch validator">
      <span class="quiet">
        <ShortId id={address} />
      </span>
      <Badge word={state} />
      <span class="quiet">
        <Prose text={notes.filter(Boolean).join(' · ')} />
      </span>
    </li>
  )
}

export function IsmTree({ node }: { node: IsmNode }): JSX.Element {
  const { address, kind, status, detail, threshold, validators = [], children = [] } = node
  // A parent that waits for a child repeats the child's words.
  const isOwn = detail && !children.some((child) => child.detail === detail)
  return (
    <>
      <div class={`module ${toneOf(status)}`}>
        <div class="line">
          <strong>{kind}</strong>
          <Badge word={status} />
          {threshold && <span>needs {threshold}</span>}
          <span class="quiet">
            <ShortId id={address} />
          </span>
        </div>
        {isOwn && (
          <p class="quiet">
            <Prose text={detail} />
          </p>
        )}
      </div>
      {validators.length + children.length > 0 && (
        <ul class="branches">
          {validators.map((validator) => (
            <Validator {...validator} />
          ))}
          {children.map((child) => (
            <li class="branch">
              <IsmTree node={child} />
            </li>
          ))}
        </ul>
      )}
    </>
  )
}
