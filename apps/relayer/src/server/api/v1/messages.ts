import * as z from 'zod'
import { parseIntegerBetween } from '../../../config/literals.ts'
import { findChoice } from '../../../config/spelling.ts'
import { STATES, type State } from '../../../core/record.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { Explanation } from '../../../engine/explain/explanation.ts'
import { summarize } from '../../../engine/explain/summary.ts'
import type { Bookmark } from '../../../store/records/queries.ts'
import type { App } from '../app.ts'
import { HttpError } from '../errors.ts'
import {
  address,
  chainList,
  findChain,
  hash32,
  MAX_UINT32,
  pageSize,
  parsed,
  transactionId,
} from '../fields.ts'
import { replies } from '../openapi.ts'
import { RequestQueue } from '../request-queue.ts'
import { Explainer } from './explainer.ts'
import { MessagePage } from './types.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network' | 'protocols' | 'controls'>

const tags = ['Messages']

function parseStates(text: string): State[] | undefined {
  const states = text.split(',').map((name) => findChoice(STATES, name))
  return states.every((state) => state !== undefined) ? states : undefined
}

function parseCursor(text: string): Bookmark | undefined {
  const [, score, id] = /^(\d{1,15})-(0x[0-9a-f]{64})$/.exec(text) ?? []
  return id === undefined ? undefined : { score: Number(score), id }
}

export function messageRoutes(app: App, parts: Parts): void {
  const { config, store, network, protocols } = parts
  const explainer = new Explainer(parts)
  const listings = new RequestQueue('listing messages')
  // A message may go to a domain that is not relayed.
  const chain = parsed(
    `a domain id, or one of ${chainList(network)}`,
    (text) => findChain(network, text)?.config.domainId ?? parseIntegerBetween(text, 0, MAX_UINT32),
  )
  const protocolNames = protocols.all.map(({ name }) => name)
  const querystring = z.strictObject({
    state: parsed(`a comma list of ${STATES.join(', ')}`, parseStates).optional(),
    reason: parsed('a reason code, such as gas-unpaid', (text) => text.toLowerCase() || undefined).optional(),
    origin: chain.optional(),
    destination: chain.optional(),
    protocol: parsed(`one of ${protocolNames.join(', ')}`, (text) =>
      findChoice(protocolNames, text),
    ).optional(),
    sender: address(config.ids).optional(),
    recipient: address(config.ids).optional(),
    transaction: transactionId(config.ids).optional(),
    limit: pageSize,
    cursor: parsed('the `next` of an earlier page', parseCursor).optional(),
  })

  app.get(
    '/v1/messages',
    { schema: { summary: 'List messages, newest first', tags, querystring, response: replies(MessagePage) } },
    async (request): Promise<MessagePage> => {
      const { state: states, limit, cursor, ...filter } = request.query
      const search = () => store.queries.search({ ...filter, states }, limit, cursor)
      const { records, next } = await listings.inTurn(search, request)
      const messages = records.map((record) => summarize(record, network))
      return { messages, next: next ? `${next.score}-${next.id}` : null }
    },
  )

  app.get(
    '/v1/messages/:id',
    {
      schema: {
        summary: 'Explain a message',
        tags,
        params: z.object({ id: hash32 }),
        querystring: z.strictObject({
          live: z
            .enum(['true', 'false'])
            .default('true')
            .describe('`false` asks no chain, except the origin for a body that is not stored.'),
        }),
        response: replies(Explanation),
      },
    },
    async ({ params: { id }, query: { live } }) => {
      const record = await store.messages.get(id)
      if (record) return live === 'true' ? explainer.live(record) : explainer.stored(record)
      const advice = 'It may be pruned or not indexed yet; `ferry explain` asks the chains.'
      throw new HttpError(404, `No stored message has this id. ${advice}`)
    },
  )
}
