import swagger from '@fastify/swagger'
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod'
import type { z } from 'zod'
import type { App } from './app.ts'
import { ErrorReply } from './v1/types.ts'

/** A route's `response` schemas. */
export function replies<T extends z.ZodType>(success: T): { 200: T; default: typeof ErrorReply } {
  return { 200: success, default: ErrorReply }
}

/** Collects the schemas of the routes that are added after it. */
export async function describeRoutes(app: App): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Ferry admin API', version: '1' },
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
