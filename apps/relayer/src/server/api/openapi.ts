import swagger from '@fastify/swagger'
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod'
import type { z } from 'zod'
import type { App } from './app.ts'
import { LIMITS } from './limits.ts'
import { ErrorReply } from './v1/types.ts'

const queue = ({ running, queued }: { running: number; queued: number }): string =>
  `${running} running and ${queued} queued`

const LIMITS_TEXT = `Each limit is followed by what happens beyond it.

- A body is JSON (415) of ${LIMITS.bodyBytes} bytes, or ${LIMITS.relay.bodyBytes} for /relay (413), sent within about ${LIMITS.requestMs / 1_000} s (408).
- Ids, items to repair and numbers in a range: ${LIMITS.items} (400). A reply lists as many refusals, and leaves out the rest.
- A page: ${LIMITS.page} items (400), and ${LIMITS.defaultPage} by default. A note: ${LIMITS.noteLength} characters (400). Costs: ${LIMITS.costDays} days (400).
- bodyRegex in one list: ${LIMITS.patterns} rules and ${LIMITS.patternLength} characters (400), matched within ${LIMITS.matchingMs / 1_000} s (422, with nothing changed).
- Deny rules and added gas rules together: ${LIMITS.storedRuleBytes} bytes and ${LIMITS.storedPatternSteps} pattern steps (409).
- Each route that lists messages, leaves or costs: ${queue(LIMITS.reads)} (429).
- Searches of the backlog: ${queue(LIMITS.scans)} (429).
- GET /v1/search: ${queue(LIMITS.chainSearches)} (429), with a timeout of ${LIMITS.chainSearches.mostSeconds} s (400).
- Live explanations: ${queue(LIMITS.explanations)} (the stored answer, with \`incomplete\`).
- GET /messages: ${LIMITS.listedBytes} bytes of message bodies (400).
- GET /list_operations: as many bytes, or ${LIMITS.operations} messages (cut, with X-Ferry-Truncated: true).
- A body or a reply in the audit log: ${LIMITS.auditTextLength} characters (cut).
- A transaction in POST /relay: ${LIMITS.relay.messages} messages (400), and one success in ${LIMITS.relay.repeatMs / 1_000} s (429).`

/** A route's `response` schemas. */
export function replies<T extends z.ZodType>(success: T): { 200: T; default: typeof ErrorReply } {
  return { 200: success, default: ErrorReply }
}

/** Collects the schemas of the routes that are added after it. */
export async function describeRoutes(app: App): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Ferry admin API', version: '1', description: LIMITS_TEXT },
      components: { securitySchemes: { adminToken: { type: 'http', scheme: 'bearer' } } },
      security: [{ adminToken: [] }],
    },
    transform: jsonSchemaTransform,
    transformObject: jsonSchemaTransformObject,
  })
}

export function openApiRoute(app: App): void {
  app.get('/v1/openapi.json', { schema: { summary: 'This document', tags: ['Status'] } }, async () =>
    app.swagger(),
  )
}
