import { createECDH, createPublicKey, generateKeyPairSync, verify } from 'node:crypto'
import { once } from 'node:events'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { createServer, type IncomingMessage } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { bytesToHex, type Hex, hexToBytes } from 'viem'
import { sign } from 'viem/accounts'

const CURVE_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n
const AWS_KEY = { type: 'aws', id: 'alias/ferry', region: 'eu-west-1' } as const
const AWS_ACCESS_KEY_ID = 'STANDINACCESSKEY'
const GCP_KEY = {
  type: 'gcp',
  keyVersionName: 'projects/ferry/locations/global/keyRings/ring/cryptoKeys/relayer/cryptoKeyVersions/1',
} as const

export type KmsFault = 'hang' | 'deny' | 'garbage' | 'other-key' | 'other-curve'

export interface KmsStandIn {
  /** Signer settings for the one key that it holds. */
  signers: { aws: typeof AWS_KEY; gcp: typeof GCP_KEY }
  /** Endpoints and explicit credentials, with which neither SDK looks anywhere else. */
  env: Record<string, string>
  /** Applies to every request until it is unset. */
  fault: KmsFault | undefined
  /** Signatures made so far. Every second one has a high s, as half of a real service's do. */
  signatures: number
  stop(): Promise<void>
}

type Reply = [status: number, body: object]

function derInteger(value: bigint): number[] {
  const digits = value.toString(16)
  const bytes = [...Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex')]
  if ((bytes[0] ?? 0) >= 0x80) bytes.unshift(0)
  return [0x02, bytes.length, ...bytes]
}

function publicKeyOf(privateKey: Hex) {
  const curve = createECDH('secp256k1')
  curve.setPrivateKey(hexToBytes(privateKey))
  const point = curve.getPublicKey()
  const [x, y] = [point.subarray(1, 33), point.subarray(33)].map((half) => half.toString('base64url'))
  return createPublicKey({ format: 'jwk', key: { kty: 'EC', crv: 'secp256k1', x, y } })
}

/** One loopback server that speaks the signing calls of both AWS KMS and Google Cloud KMS. */
export async function startKmsStandIn(privateKey: Hex): Promise<KmsStandIn> {
  const account = generateKeyPairSync('rsa', { modulusLength: 2048 })

  const publicKey = () =>
    standIn.fault === 'other-curve'
      ? generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey
      : publicKeyOf(privateKey)

  async function signDigest(digest: string) {
    if (standIn.fault === 'garbage') return Buffer.from('no signature').toString('base64')
    const key = standIn.fault === 'other-key' ? (`0x${'07'.repeat(32)}` as const) : privateKey
    const { r, s } = await sign({ hash: bytesToHex(Buffer.from(digest, 'base64')), privateKey: key })
    const high = standIn.signatures++ % 2 === 1
    const body = [...derInteger(BigInt(r)), ...derInteger(high ? CURVE_ORDER - BigInt(s) : BigInt(s))]
    return Buffer.from([0x30, body.length, ...body]).toString('base64')
  }

  async function answerAws(request: IncomingMessage): Promise<Reply> {
    const body = (await json(request)) as Record<string, string>
    const scope = new RegExp(`Credential=${AWS_ACCESS_KEY_ID}/\\d+/${AWS_KEY.region}/kms/`)
    if (standIn.fault === 'deny' || !scope.test(request.headers.authorization ?? ''))
      return [400, { __type: 'AccessDeniedException', message: 'Access is denied' }]
    if (body.KeyId !== AWS_KEY.id) return [400, { __type: 'NotFoundException', message: 'Key not found' }]
    if (request.headers['x-amz-target'] === 'TrentService.GetPublicKey')
      return [200, { PublicKey: publicKey().export({ type: 'spki', format: 'der' }).toString('base64') }]
    if (body.MessageType !== 'DIGEST' || body.SigningAlgorithm !== 'ECDSA_SHA_256' || !body.Message)
      return [400, { __type: 'ValidationException', message: 'Not a digest for ECDSA_SHA_256' }]
    return [200, { Signature: await signDigest(body.Message) }]
  }

  async function answerGcp(request: IncomingMessage): Promise<Reply> {
    const [header, claims, signature = ''] = (request.headers.authorization ?? '').slice(7).split('.')
    const signed = Buffer.from(`${header}.${claims}`)
    if (
      standIn.fault === 'deny' ||
      !verify('sha256', signed, account.publicKey, Buffer.from(signature, 'base64url'))
    )
      return [403, { error: { code: 403, message: 'Access is denied' } }]
    const call = `${request.method} ${request.url}`
    if (call === `GET /v1/${GCP_KEY.keyVersionName}/publicKey`)
      return [200, { pem: publicKey().export({ type: 'spki', format: 'pem' }) }]
    if (call !== `POST /v1/${GCP_KEY.keyVersionName}:asymmetricSign`)
      return [404, { error: { code: 404, message: 'Key not found' } }]
    const body = (await json(request)) as { digest: { sha256: string } }
    return [200, { signature: await signDigest(body.digest.sha256) }]
  }

  const server = createServer(async (request, response) => {
    if (standIn.fault === 'hang') return
    const answer = request.headers['x-amz-target'] ? answerAws : answerGcp
    const [status, body] = await answer(request).catch((error): Reply => [400, { message: String(error) }])
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`

  const folder = await mkdtemp(join(tmpdir(), 'ferry-kms-'))
  const credentials = join(folder, 'service-account.json')
  await writeFile(
    credentials,
    JSON.stringify({
      type: 'service_account',
      project_id: 'ferry',
      client_email: 'relayer@ferry.invalid',
      private_key: account.privateKey.export({ type: 'pkcs8', format: 'pem' }),
    }),
  )

  const standIn: KmsStandIn = {
    signers: { aws: AWS_KEY, gcp: GCP_KEY },
    env: {
      AWS_ENDPOINT_URL_KMS: url,
      AWS_ACCESS_KEY_ID,
      AWS_SECRET_ACCESS_KEY: 'stand-in-secret',
      AWS_EC2_METADATA_DISABLED: 'true',
      CLOUDSDK_API_ENDPOINT_OVERRIDES_CLOUDKMS: url,
      GOOGLE_APPLICATION_CREDENTIALS: credentials,
      METADATA_SERVER_DETECTION: 'none',
    },
    fault: undefined,
    signatures: 0,
    async stop() {
      server.close()
      server.closeAllConnections()
      await rm(folder, { recursive: true, force: true })
    },
  }
  return standIn
}
