import * as z from 'zod'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { Explanation } from '../../../engine/explain/explanation.ts'
import { summarize } from '../../../engine/explain/summary.ts'
import type { Bookmark } from '../../../store/records/bookmark.ts'
import type { App } from '../app.ts'
import { HttpError } from '../errors.ts'
import { hash32, pageSize, parsed } from '../fields.ts'
import { replies } from '../openapi.ts'
import { RequestQueue } from '../request-queue.ts'
import { Explainer } from './explainer.ts'
import { Horizons } from './horizon.ts'
import { filterOf, messageFilter } from './message-filter.ts'
import { MessagePage } from './types.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network' | 'protocols' | 'controls'>

const tags = ['Messages']

function parseCursor(text: string): Bookmark | undefined {
  const [, score, id] = /^(\d{1,15})-(0x[0-9a-f]{64})$/.exec(text) ?? []
  return id === undefined ? undefined : { score: Number(score), id }
}

export function messageRoutes(app: App, parts: Parts): void {
  const { config, store, network } = parts
  const explainer = new Explainer(parts)
  const listings = new RequestQueue('listing messages')
  const horizons = new Horizons(parts)
  const querystring = messageFilter(parts).extend({
    limit: pageSize,
    cursor: parsed('the `next` of an earlier page', parseCursor).optional(),
  })

  app.get(
    '/v1/messages',
    { schema: { summary: 'List messages, newest first', tags, querystring, response: replies(MessagePage) } },
    async (request): Promise<MessagePage> => {
      const { limit, cursor, ...fields } = request.query
      const filter = await filterOf(fields, config)
      const { records, next } = await listings.inTurn(
        () => store.queries.search(filter, limit, cursor),
        request,
      )
      const routes = await config.knownRoutes()
      const messages = records.map((record) => summarize(record, network, routes))
      if (next) return { messages, next: `${next.score}-${next.id}` }
      return { messages, next: null, horizon: messages.length === 0 ? await horizons.of(filter) : undefined }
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
            .describe(
              '`false` asks no chain, except the origin for a body that is not stored. If that fails, `body` is 0x and `incomplete` says so.',
            ),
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
