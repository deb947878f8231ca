import { GoogleAuth } from 'google-auth-library'
import type { KmsKey, KmsOptions } from './kms-signer.ts'

const DEFAULT_ENDPOINT = 'https://cloudkms.googleapis.com'
const SCOPE = 'https://www.googleapis.com/auth/cloudkms'

/** Speaks Cloud KMS's REST API, because its SDK needs a newer Node than Ferry does. */
export function openGcpKey({ keyVersionName }: { keyVersionName: string }, options: KmsOptions): KmsKey {
  const { env, deadlineMs } = options
  const endpoint = (env.CLOUDSDK_API_ENDPOINT_OVERRIDES_CLOUDKMS || DEFAULT_ENDPOINT).replace(/\/+$/, '')
  const auth = new GoogleAuth({
    scopes: [SCOPE],
    keyFilename: env.GOOGLE_APPLICATION_CREDENTIALS || undefined,
    // Spares the library a search for the project, through gcloud and the metadata server.
    projectId: keyVersionName.split('/')[1],
  })

  async function call(suffix: string, field: string, signal: AbortSignal, data?: object): Promise<string> {
    const client = await auth.getClient().catch((error: unknown) => {
      // A JSON parser's message would quote the private key.
      throw error instanceof SyntaxError ? new Error('the credentials file is not valid JSON') : error
    })
    const url = `${endpoint}/v1/${keyVersionName}${suffix}`
    const method = data ? 'POST' : 'GET'
    // Signing changes nothing, so a POST is as safe to repeat as a GET.
    const retryConfig = { retry: 2, httpMethodsToRetry: [method], totalTimeout: deadlineMs }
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
