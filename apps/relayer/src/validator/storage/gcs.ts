import { randomUUID } from 'node:crypto'
import { withDeadline } from '@ferry/io/timing'
import { type AuthClient, PassThroughClient } from 'google-auth-library'
import { authenticate } from '../../chains/evm/signers/gcp-kms.ts'
import { proxiedFetch } from '../../chains/evm/signers/proxied.ts'
import type { Environment } from '../../config/types.ts'
import type { GcsSyncer } from '../../config/validator.ts'
import { errorText } from '../../support/text.ts'
import { REQUEST_MS, type Storage } from './storage.ts'

const SCOPE = 'https://www.googleapis.com/auth/devstorage.read_write'
const DENIED =
  ' Set checkpointSyncer.serviceAccountKey, userSecrets or useApplicationDefault, for an account with the Storage Object User role.'

function endpointOf({ STORAGE_EMULATOR_HOST: host }: Environment): string {
  if (!host) return 'https://storage.googleapis.com'
  return (host.includes('://') ? host : `http://${host}`).replace(/\/+$/, '')
}

async function clientOf({ credentials }: GcsSyncer, env: Environment): Promise<AuthClient> {
  if (!credentials)
    return new PassThroughClient({ transporterOptions: { fetchImplementation: proxiedFetch(env) } })
  // Requests name no project. Giving any spares the library a search for one.
  return authenticate({ scope: SCOPE, projectId: '-', ...credentials }, env)
}

/** Speaks Cloud Storage's JSON API, with the same library for credentials as Cloud KMS. */
export function openGcs(syncer: GcsSyncer, env: Environment): Storage {
  const { bucket, folder } = syncer
  const endpoint = endpointOf(env)
  const encoded = (name: string): string => encodeURIComponent(folder ? `${folder}/${name}` : name)
  let client: AuthClient | undefined

  /** `undefined` for a reply of the `expected` status. It keeps no `cause`, which would hold the token. */
  async function request(
    what: string,
    path: string,
    expected: number,
    body?: string,
  ): Promise<string | undefined> {
    const act = async (signal: AbortSignal): Promise<string | undefined> => {
      client ??= await clientOf(syncer, env)
      const { status, data } = await client.request<string>({
        url: endpoint + path,
        ...(body !== undefined && { method: 'POST', body, headers: { 'content-type': 'application/json' } }),
        responseType: 'text',
        validateStatus: () => true,
        signal,
      })
      if (status === 200 || status === expected) return status === 200 ? data : undefined
      throw new Error(`HTTP ${status}.${status === 401 || status === 403 ? DENIED : ''}`)
    }
    return withDeadline(act, REQUEST_MS, `no answer within ${REQUEST_MS} ms`).catch((error: unknown) => {
      throw new Error(`Cloud Storage bucket ${bucket}: cannot ${what}: ${errorText(error)}`)
    })
  }
  const upload = (name: string): string =>
    `/upload/storage/v1/b/${bucket}/o?uploadType=media&name=${encoded(name)}`

  return {
    // A public object may be served from a cache that knows it by its URL.
    read: (name) =>
      request(
        `read ${name}`,
        `/storage/v1/b/${bucket}/o/${encoded(name)}?alt=media&fresh=${randomUUID()}`,
        404,
      ),
    async write(name, text) {
      await request(`write ${name}`, upload(name), 200, text)
    },
    create: async (name, text) =>
      (await request(`create ${name}`, `${upload(name)}&ifGenerationMatch=0`, 412, text)) !== undefined,
  }
}
