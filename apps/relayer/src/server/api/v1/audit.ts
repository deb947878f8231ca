import * as z from 'zod'
import type { MatchingList } from '../../../config/matching-list.ts'
import type { Network } from '../../../core/network.ts'
import { RELOAD_PATH } from '../../../core/reload.ts'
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

/** The fields of /v1 bodies that the log treats apart. */
interface Body {
  note?: string
  preview?: boolean
  matchingList?: MatchingList
  filter?: unknown
}

/** A /v1 route has parsed names and addresses to numbers and hex by now. The note goes first, where no cut reaches it. */
function shownBody({ note, matchingList, ...rest }: Body, filter: unknown, network: Network): object {
  return { note, matchingList: matchingList && shownMatchingList(matchingList, network), ...rest, filter }
}

/** Records every request in this scope that may have changed something, before it is answered. */
export function auditChanges(app: App, { store, log, replica, network }: Parts): void {
  const handled = new WeakSet<object>()
  const writtenFilters = new WeakMap<object, unknown>()
  app.addHook('preValidation', async (request) => {
    writtenFilters.set(request, (request.body as Body | undefined)?.filter)
  })
  app.addHook('preHandler', async (request) => {
    const isPreview =
      request.routeOptions.url?.startsWith('/v1/messages/') && (request.body as Body | undefined)?.preview
    // A reload writes its own entry, as it does for a signal.
    if (request.routeOptions.url === RELOAD_PATH) return
    if (request.method !== 'GET' && request.method !== 'HEAD' && !isPreview) handled.add(request)
  })
  app.addHook('onSend', async (request, { statusCode: status }, payload) => {
    const { method, ip: client, body } = request
    // A 4xx changed nothing, but a request that broke down may have done part of its work.
    if (!handled.has(request) || (status >= 400 && status < 500)) return
    const path = pathOf(request)
    const isV1 = path.startsWith('/v1/') && typeof body === 'object'
    const shown = body && isV1 ? shownBody(body, writtenFilters.get(request), network) : body
    const entry = {
      client,
      method,
      path,
      request: shown ? plainText(toJson(shown), LIMITS.auditTextLength) : undefined,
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
