import { readFile } from 'node:fs/promises'
import { type AuthClient, GoogleAuth, type JWTInput } from 'google-auth-library'
import type { Environment } from '../../../config/types.ts'
import type { KmsKey } from './kms-signer.ts'
import { proxiedFetch } from './proxied.ts'

const DEFAULT_ENDPOINT = 'https://cloudkms.googleapis.com'
const SCOPE = 'https://www.googleapis.com/auth/cloudkms'

/** Read here, as the library takes a damaged file for a PEM key, and a JSON error would quote the key. */
async function readCredentials(path: string, setting: string): Promise<JWTInput> {
  try {
    return JSON.parse(await readFile(path, 'utf8'))
  } catch {
    throw new Error(`${setting} must be the path of a readable JSON credentials file`)
  }
}

export interface GoogleAccess {
  scope: string
  projectId: string | undefined
  /** A credentials file. Without one, the library looks for its default credentials. */
  path: string | undefined
  /** What named that file. */
  setting: string
}

export async function authenticate(
  { scope, projectId, path, setting }: GoogleAccess,
  env: Environment,
): Promise<AuthClient> {
  const clientOptions = { transporterOptions: { fetchImplementation: proxiedFetch(env) } }
  const credentials = path ? await readCredentials(path, setting) : undefined
  // Naming the project spares the library a search for it, through gcloud and the metadata server.
  const auth = new GoogleAuth({ scopes: [scope], credentials, projectId, clientOptions })
  // A service account key then signs its own tokens, with no call to Google's token service.
  auth.useJWTAccessWithScope = true
  return auth.getClient()
}

/** Speaks Cloud KMS's REST API, because its SDK needs a newer Node than Ferry does. */
export function openGcpKey({ keyVersionName }: { keyVersionName: string }, env: Environment): KmsKey {
  const endpoint = (env.CLOUDSDK_API_ENDPOINT_OVERRIDES_CLOUDKMS || DEFAULT_ENDPOINT).replace(/\/+$/, '')
  const setting = 'GOOGLE_APPLICATION_CREDENTIALS'
  const access = { scope: SCOPE, projectId: keyVersionName.split('/')[1], path: env[setting], setting }
  let client: AuthClient | undefined

  async function call(suffix: string, field: string, signal: AbortSignal, data?: object): Promise<string> {
    client ??= await authenticate(access, env)
    const url = `${endpoint}/v1/${keyVersionName}${suffix}`
    const method = data ? 'POST' : 'GET'
    // Signing changes nothing, so a POST is as safe to repeat as a GET.
    const retryConfig = { retry: 2, httpMethodsToRetry: [method] }
    const reply = await client.request<Record<string, unknown> | null>({
      url,
      method,
      data,
      signal,
      retryConfig,
    })
    const value = reply.data?.[field]
    if (typeof value !== 'string') throw new Error(`the reply has no ${field}`)
    return value
  }

  return {
    label: `Cloud KMS key ${keyVersionName}`,
    async publicKey(signal) {
      const pem = await call('/publicKey', 'pem', signal)
      return Buffer.from(pem.replace(/-----[A-Z ]+-----/g, ''), 'base64')
    },
    async sign(digest, signal) {
      const data = { digest: { sha256: Buffer.from(digest).toString('base64') } }
      return Buffer.from(await call(':asymmetricSign', 'signature', signal, data), 'base64')
    },
  }
}
