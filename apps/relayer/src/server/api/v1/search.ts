import * as z from 'zod'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { Explanation } from '../../../engine/explain/explanation.ts'
import type { App } from '../app.ts'
import { HttpError } from '../errors.ts'
import { chainList, findChain, integerText, parsed, transactionId } from '../fields.ts'
import { LIMITS } from '../limits.ts'
import { replies } from '../openapi.ts'
import { RequestQueue } from '../request-queue.ts'

type Parts = Pick<EngineParts, 'config' | 'network' | 'searchChains'>

export function searchRoute(app: App, { config, network, searchChains }: Parts): void {
  const { defaultSeconds, mostSeconds } = LIMITS.chainSearches
  const searches = new RequestQueue('searching the chains', LIMITS.chainSearches)
  const querystring = z.strictObject({
    hash: transactionId(config.ids).describe('A message’s id, or its origin transaction.'),
    origin: parsed(`one of ${chainList(network)}`, (text) => findChain(network, text)).optional(),
    timeout: integerText(1, mostSeconds).default(defaultSeconds),
  })
  app.get(
    '/v1/search',
    {
      schema: {
        summary: 'Find and explain messages on the chains, stored or not',
        tags: ['Messages'],
        querystring,
        response: replies(z.object({ messages: z.array(Explanation) })),
      },
    },
    async (request) => {
      const { hash, origin, timeout } = request.query
      const search = () => searchChains(hash, origin ? [origin] : network.chains, timeout * 1_000)
      const result = await searches.inTurn(search, request)
      if ('messages' in result) return result
      // "Not found" is said only when everything was searched.
      throw new HttpError(result.gaps.length > 0 ? 503 : 404, [result.why, ...result.gaps].join(' '))
    },
  )
}
