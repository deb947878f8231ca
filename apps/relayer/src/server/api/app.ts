import type { Server } from 'node:http'
import Fastify, {
  type FastifyBaseLogger,
  type FastifyError,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  type RawReplyDefaultExpression,
  type RawRequestDefaultExpression,
} from 'fastify'
import type { ZodTypeProvider } from 'fastify-type-provider-zod'
import type { z } from 'zod'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { plainText } from '../../support/text.ts'
import { HttpError, toHttpError, validate } from './errors.ts'
import { LIMITS } from './limits.ts'
import { COMMON_HEADERS } from './public-routes.ts'

type Parts = Pick<EngineParts, 'log' | 'store'>

/** A Fastify whose route schemas are zod's. */
export type App = FastifyInstance<
  Server,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>

export const pathOf = ({ url }: FastifyRequest): string => plainText(url.split('?')[0] as string)

function unused(): never {
  throw new Error('A route has no compiler for its schemas.')
}

export function createApp(parts: Parts): App {
  const app = Fastify({
    bodyLimit: LIMITS.bodyBytes,
    // A longer parameter would be a 404 that does not name its cause. Node bounds the whole URL.
    routerOptions: { maxParamLength: 16_384 },
    // Otherwise Fastify loads Ajv and a serializer, which the compilers below replace.
    schemaController: { compilersFactory: { buildValidator: unused, buildSerializer: unused } },
    frameworkErrors: (_error, _request, reply: FastifyReply) =>
      void reply.code(400).send({ message: 'The path is not a valid URL. Check its percent-encoding.' }),
  }).withTypeProvider<ZodTypeProvider>()

  // Any web page can post text/plain, so only JSON is read. Clients name it even when they send no body.
  const parseJson = app.getDefaultJsonParser('error', 'error')
  app.removeAllContentTypeParsers()
  app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) =>
    body === '' ? done(null, undefined) : parseJson(request, body, done),
  )
  app.setValidatorCompiler<z.ZodType>(
    ({ schema, httpPart }) =>
      (input) =>
        validate(schema, input, httpPart),
  )
  // Reply schemas type the handlers and describe them in OpenAPI. They drop no field that a protocol adds.
  app.setSerializerCompiler(() => (data) => JSON.stringify(data))
  app.addHook('onRequest', async (_, reply) => {
    reply.headers(COMMON_HEADERS)
  })
  app.setErrorHandler<FastifyError>(async (error, request, reply) => {
    const { statusCode, message, problems } = await toHttpError(error, request.routeOptions.bodyLimit, parts)
    if (statusCode === 401) reply.header('www-authenticate', 'Bearer')
    return reply.code(statusCode).type('application/json').send({ message, problems })
  })
  return app
}

export function noSuchRoute(request: FastifyRequest, advice: string): never {
  throw new HttpError(404, `There is no route ${request.method} ${pathOf(request)}. ${advice}`)
}
