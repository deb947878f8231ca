// The filter that selects stored messages, in a query or in a body.
import * as z from 'zod'
import { parseIntegerBetween } from '../../../config/literals.ts'
import { findChoice } from '../../../config/spelling.ts'
import { STATES, type State } from '../../../core/record.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import type { Filter } from '../../../store/records/queries.ts'
import { HttpError } from '../errors.ts'
import { address, chainList, findChain, MAX_UINT32, parsed, transactionId } from '../fields.ts'

type Parts = Pick<EngineParts, 'config' | 'network' | 'protocols'>

/** A filter as it was written, with each field read. */
export type FilterFields = Omit<Filter, 'states' | 'transfers'> & {
  state?: State[]
  account?: Filter['sender']
  route?: string
}

type Shape = {
  [Name in keyof FilterFields]-?: z.ZodOptional<z.ZodType<NonNullable<FilterFields[Name]>, string>>
}

function parseStates(text: string): State[] | undefined {
  const states = text.split(',').map((name) => findChoice(STATES, name))
  return states.every((state) => state !== undefined) ? states : undefined
}

export function messageFilter({ config, network, protocols }: Parts): z.ZodObject<Shape, z.core.$strict> {
  // A message may go to a domain that is not relayed.
  const chain = parsed(
    `a domain id, or one of ${chainList(network)}`,
    (text) => findChain(network, text)?.config.domainId ?? parseIntegerBetween(text, 0, MAX_UINT32),
  )
  const names = protocols.all.map(({ name }) => name)
  return z.strictObject({
    state: parsed(`a comma list of ${STATES.join(', ')}`, parseStates).optional(),
    reason: parsed('a reason code, such as gas-unpaid', (text) => text.toLowerCase() || undefined).optional(),
    origin: chain.optional(),
    destination: chain.optional(),
    protocol: parsed(`one of ${names.join(', ')}`, (text) => findChoice(names, text)).optional(),
    account: address(config.ids).optional(),
    route: parsed('the id of a warp route, such as ETH/viction', (text) => text || undefined).optional(),
    sender: address(config.ids).optional(),
    recipient: address(config.ids).optional(),
    transaction: transactionId(config.ids).optional(),
  })
}

/** Refuses a route that is not known. */
export async function filterOf(
  { state: states, account, route: id, ...rest }: FilterFields,
  config: Pick<Parts['config'], 'knownRoutes'>,
): Promise<Filter> {
  if (account === undefined && id === undefined) return { ...rest, states }
  const routes = await config.knownRoutes()
  const route = id === undefined ? undefined : routes.find(id)
  if (id !== undefined && !route) throw new HttpError(400, `route ${routes.unknown(id)}`)
  return { ...rest, states, transfers: { routes, account, route } }
}
