// The filters of the messages page. The URL is their only state, and has the names that the API takes.
import type { JSX } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { RoutesReport } from '../../api/v1/route-types.ts'
import { api, type Query } from '../api.ts'
import { shortened, words } from '../format.ts'
import { listHref } from '../navigation.ts'
import { Field, Tabs } from '../parts.tsx'
import { useSession } from '../session.ts'

/** States as the overview counts them, and as the list offers them. */
export const STATE_GROUPS = {
  'Under way': 'pending,ready,submitted',
  Waiting: 'waiting',
  Parked: 'parked',
  Skipped: 'skipped',
  Delivered: 'delivered,final',
}

interface ChoiceProps {
  name: string
  label: string
  values: readonly string[]
  filter: Query
}

function Choice({ name, label, values, filter }: ChoiceProps): JSX.Element {
  const chosen = filter[name] ?? ''
  const choose = (event: Event): void => {
    location.hash = listHref({ ...filter, [name]: (event.currentTarget as HTMLSelectElement).value })
  }
  // A link may bring a value that is not on offer, such as a domain id.
  return (
    <Field name={name} label={label}>
      {(control) => (
        <select {...control} value={chosen} onChange={choose}>
          {[...new Set(['', ...values, chosen])].map((value) => (
            <option key={value} value={value}>
              {(name === 'reason' ? words(value) : value) || 'Any'}
            </option>
          ))}
        </select>
      )}
    </Field>
  )
}

interface TypedProps {
  name: string
  label: string
  placeholder: string
  filter: Query
  /** Called when the field gets the focus. */
  suggest?(): Promise<string[]>
}

function Typed({ name, label, placeholder, filter, suggest }: TypedProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null)
  const [suggestions, setSuggestions] = useState<string[]>()
  const chosen = filter[name] ?? ''
  // Not a `value`, which each refresh would put back over what is being typed.
  useLayoutEffect(() => {
    if (input.current) input.current.value = chosen
  }, [chosen])
  const choose = (): void => {
    location.hash = listHref({ ...filter, [name]: input.current?.value.trim() })
  }
  // The field works without suggestions.
  const offer = (): unknown => suggestions ?? suggest?.().then(setSuggestions, () => undefined)
  return (
    <Field name={name} label={label}>
      {(control) => (
        <>
          <input
            {...control}
            ref={input}
            list={suggest && `${name}s`}
            placeholder={placeholder}
            onChange={choose}
            onFocus={offer}
          />
          <datalist id={`${name}s`}>
            {suggestions?.map((value) => (
              <option key={value} value={value} />
            ))}
          </datalist>
        </>
      )}
    </Field>
  )
}

/** This may have Ferry ask the chains, so it waits until someone wants it. */
const routeIds = async (): Promise<string[]> => (await api<RoutesReport>('routes')).routes.map(({ id }) => id)

export function Filters({ filter }: { filter: Query }): JSX.Element {
  const { chains, counts } = useSession().status
  const { state, reason, origin, destination, account, route, ...others } = filter
  const names = chains.map(({ name }) => name)
  const reasons = counts.flatMap((count) =>
    count.reason && (!state || state.split(',').includes(count.state)) ? count.reason : [],
  )
  const hrefOf = (states: string | undefined): string =>
    listHref({ ...filter, state: states, reason: states === state ? reason : undefined })
  const groups = Object.entries(STATE_GROUPS)
  const links = [['All', undefined] as const, ...groups].map(
    ([text, states]) => [text, hrefOf(states)] as const,
  )
  // What has no control of its own is still shown, and can be removed.
  const chips = Object.entries({
    ...others,
    state: groups.some(([, states]) => states === state) ? undefined : state,
  })
  return (
    <div class="filters">
      <Tabs label="States" links={links} current={hrefOf(state)} />
      <div class="choices">
        <Typed name="account" label="Account" placeholder="A wallet, sender or recipient" filter={filter} />
        <Typed name="route" label="Route" placeholder="Any" filter={filter} suggest={routeIds} />
        <Choice name="origin" label="Origin" values={names} filter={filter} />
        <Choice name="destination" label="Destination" values={names} filter={filter} />
        <Choice name="reason" label="Reason" values={reasons.sort()} filter={filter} />
      </div>
      <div class="chips">
        {chips.map(
          ([name, value]) =>
            value && (
              <a
                key={name}
                class="chip"
                href={listHref({ ...filter, [name]: undefined })}
                title={`Remove this filter: ${value}`}
              >
                {name}: {name === 'state' ? value : shortened(value)} ×
              </a>
            ),
        )}
      </div>
    </div>
  )
}
