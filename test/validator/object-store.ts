import type { IncomingMessage, ServerResponse } from 'node:http'
import { readBody, startServer } from '@ferry/devnet'

const GCS_READ = /^\/storage\/v1\/b\/([^/]+)\/o\/([^/]+)$/
const GCS_UPLOAD = /^\/upload\/storage\/v1\/b\/([^/]+)\/o$/

/** Made-up credentials, with the SDK's search for others switched off. */
export const AWS_ENV = {
  AWS_ACCESS_KEY_ID: 'validator',
  AWS_SECRET_ACCESS_KEY: 'not-a-real-secret',
  AWS_EC2_METADATA_DISABLED: 'true',
}

/**
 * Stands in for S3 (path style) and Cloud Storage's JSON API, as their docs describe reads and conditional writes.
 * It checks that a request has credentials, and not that they are right.
 */
export async function startObjectStore() {
  const store = {
    /** By `bucket/key`. */
    objects: new Map<string, string>(),
    isPublic: true,
    isDown: false,
    ignoresConditions: false,
    refusals: 0,
  }

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname, searchParams } = new URL(request.url, 'http://store')
    const [, bucket, name = searchParams.get('name')] =
      GCS_READ.exec(pathname) ?? GCS_UPLOAD.exec(pathname) ?? []
    const key = decodeURIComponent(bucket ? `${bucket}/${name}` : pathname.slice(1))
    const body = await readBody(request)
    const fail = (status: number, code: string) =>
      void response
        .writeHead(status, { 'content-type': 'application/xml' })
        .end(`<?xml version="1.0"?><Error><Code>${code}</Code><Message>${code}</Message></Error>`)

    const isRead = request.method === 'GET'
    if (store.isDown && ++store.refusals) return fail(503, 'ServiceUnavailable')
    if (!request.headers.authorization && !(isRead && store.isPublic)) return fail(403, 'AccessDenied')
    if (isRead)
      return store.objects.has(key) ? void response.end(store.objects.get(key)) : fail(404, 'NoSuchKey')
    const isCreate = bucket
      ? searchParams.get('ifGenerationMatch') === '0'
      : request.headers['if-none-match'] === '*'
    if (isCreate && !store.ignoresConditions && store.objects.has(key)) return fail(412, 'PreconditionFailed')
    store.objects.set(key, body)
    response.end(bucket ? '{}' : '')
  }

  const server = await startServer(
    (request, response) => void serve(request, response).catch(() => response.destroy()),
  )
  const env = { ...AWS_ENV, AWS_ENDPOINT_URL_S3: server.url, STORAGE_EMULATOR_HOST: server.url }
  return Object.assign(store, { env, stop: () => server.stop() })
}
