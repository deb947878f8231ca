import * as z from 'zod'
import type { MatchingList } from '../../../config/matching-list.ts'
import type { Network } from '../../../core/network.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { systemClock } from '../../../support/clock.ts'
import { toJson } from '../../../support/json.ts'
import { errorText, plainText } from '../../../support/text.ts'
import { type App, pathOf } from '../app.ts'
import { pageSize, parsed } from '../fields.ts'
import { LIMITS } from '../limits.ts'
import { shownMatchingList } from '../matching-lists.ts'
import { replies } from '../openapi.ts'
import { AuditPage } from './types.ts'

type Parts = Pick<EngineParts, 'replica' | 'log' | 'store' | 'network'>

/** A /v1 route has parsed its matching list to hex by now. */
function shownBody(path: string, body: object, network: Network): object {
  if (!path.startsWith('/v1/') || !('matchingList' in body) || !body.matchingList) return body
  return { ...body, matchingList: shownMatchingList(body.matchingList as MatchingList, network) }
}

/** Records every request in this scope that may have changed something, before it is answered. */
export function auditChanges(app: App, { store, log, replica, network }: Parts): void {
  const handled = new WeakSet<object>()
  app.addHook('preHandler', async (request) => {
    if (request.method !== 'GET' && request.method !== 'HEAD') handled.add(request)
  })
  app.addHook('onSend', async (request, { statusCode: status }, payload) => {
    const { method, ip: client, body } = request
    // A 4xx changed nothing, but a request that broke down may have done part of its work.
    if (!handled.has(request) || (status >= 400 && status < 500)) return
    const path = pathOf(request)
    const entry = {
      client,
      method,
      path,
      request: body ? plainText(toJson(shownBody(path, body, network)), LIMITS.auditTextLength) : undefined,
      status,
      reply: plainText(String(payload), LIMITS.auditTextLength),
    }
    log.info({ audit: entry }, 'Admin request')
    await store.audit
      .add({ at: systemClock.now(), replica, ...entry })
      .catch((error: unknown) => log.warn(`That request is not in the audit log: ${errorText(error)}`))
  })
}

const querystring = z.strictObject({
  limit: pageSize,
  cursor: parsed(
    'the `next` of an earlier page',
    (text) => /^[1-9]\d{0,14}-\d{1,9}$/.exec(text)?.[0],
  ).optional(),
})

export function auditRoutes(app: App, { store }: Parts): void {
  const summary = 'List the changes that operators made, newest first'
  app.get(
    '/v1/audit',
    { schema: { summary, tags: ['Status'], querystring, response: replies(AuditPage) } },
    async ({ query: { limit, cursor } }) => {
      const entries = await store.audit.list(limit + 1, cursor)
      const last = entries.length > limit ? entries[limit - 1] : undefined
      return { entries: entries.slice(0, limit), next: last?.id ?? null }
    },
  )
}
