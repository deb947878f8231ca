import * as z from 'zod'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import type { App } from '../app.ts'
import { pageSize, parsed } from '../fields.ts'
import { replies } from '../openapi.ts'
import { AuditPage } from './types.ts'

type Parts = Pick<EngineParts, 'store'>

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
