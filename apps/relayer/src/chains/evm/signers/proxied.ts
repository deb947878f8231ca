// Neither cloud's library follows the proxy variables as the rest of Ferry does, so each is lent a transport.

import { createAgent, readProxySettings } from '@ferry/io/agent'
import { type Dispatcher, fetch, type RequestInit, request } from 'undici'
import type { Environment } from '../../../config/types.ts'

interface AwsRequest {
  protocol: string
  hostname: string
  port?: number
  path: string
  query?: Record<string, string>
  method: Dispatcher.HttpMethod
  headers: Record<string, string>
  body?: string | Uint8Array
}

type AwsHandler = {
  handle(sent: AwsRequest, options?: { abortSignal?: unknown }): Promise<{ response: object }>
}

/** `undefined` when no proxy is set. The SDK uses it for STS too, and asks the instance's own services directly. */
function proxiedAwsHandler(env: Environment): AwsHandler | undefined {
  if (!readProxySettings(env)) return undefined
  const dispatcher = createAgent({ env })
  return {
    async handle({ protocol, hostname, port, path, query, method, headers, body }, { abortSignal } = {}) {
      const url = new URL(`${protocol}//${hostname}${port ? `:${port}` : ''}${path}`)
      url.search = `${new URLSearchParams(query)}`
      const reply = await request(url, {
        dispatcher,
        method,
        headers,
        body,
        signal: abortSignal as AbortSignal | undefined,
      })
      return { response: { statusCode: reply.statusCode, headers: reply.headers, body: reply.body } }
    },
  }
}

interface AwsClientOptions {
  requestHandler: AwsHandler | undefined
  credentials: { accessKeyId: string; secretAccessKey: string; sessionToken?: string } | undefined
}

/** What every client of AWS's SDK is given. */
export function awsClientOptions(env: Environment): AwsClientOptions {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env
  return {
    requestHandler: proxiedAwsHandler(env),
    // Without these the SDK looks for a profile, a web identity or the machine's role.
    credentials:
      accessKeyId && secretAccessKey
        ? { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN || undefined }
        : undefined,
  }
}

/** `undefined` when no proxy is set. */
export function proxiedFetch(env: Environment): typeof globalThis.fetch | undefined {
  if (!readProxySettings(env)) return undefined
  const dispatcher = createAgent({ env })
  const send = (url: string | URL, init?: RequestInit): unknown => fetch(url, { ...init, dispatcher })
  return send as typeof globalThis.fetch
}
