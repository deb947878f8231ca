import { GetObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3'
import { withDeadline } from '@ferry/io/timing'
import { awsClientOptions } from '../../chains/evm/signers/proxied.ts'
import type { Environment } from '../../config/types.ts'
import type { S3Syncer } from '../../config/validator.ts'
import { errorText } from '../../support/text.ts'
import { REQUEST_MS, type Storage } from './storage.ts'

const HINTS: Record<number, string> = {
  403: ' Its credentials need s3:GetObject, s3:PutObject and s3:ListBucket.',
  501: ' If the store has no conditional writes, see checkpointSyncer.singleWriter.',
}

const statusOf = (error: unknown): number =>
  (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode ?? 0

export function openS3({ bucket, region, folder }: S3Syncer, env: Environment): Storage {
  const endpoint = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || undefined
  const client = new S3Client({
    ...awsClientOptions(env),
    region,
    endpoint,
    forcePathStyle: endpoint !== undefined,
    // Many compatible stores refuse the checksums that the SDK would add.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  })
  const object = (name: string): { Bucket: string; Key: string } => ({
    Bucket: bucket,
    Key: folder ? `${folder}/${name}` : name,
  })

  /** Keeps no `cause`: the SDK's error holds the request, with its credentials. */
  const attempt = <T>(what: string, act: (abortSignal: AbortSignal) => Promise<T>): Promise<T> =>
    withDeadline(act, REQUEST_MS, `no answer within ${REQUEST_MS} ms`).catch((error: unknown) => {
      const detail = errorText(error).replace(/\.$/, '')
      throw new Error(`S3 bucket ${bucket}: cannot ${what}: ${detail}.${HINTS[statusOf(error)] ?? ''}`)
    })

  const put = (name: string, Body: string, abortSignal: AbortSignal, IfNoneMatch?: '*'): Promise<unknown> =>
    client.send(
      new PutObjectCommand({ ...object(name), Body, ContentType: 'application/json', IfNoneMatch }),
      {
        abortSignal,
      },
    )

  return {
    read: (name) =>
      attempt(`read ${name}`, (abortSignal) =>
        client.send(new GetObjectCommand(object(name)), { abortSignal }).then(
          async ({ Body }) => (await Body?.transformToString()) ?? '',
          (error: Error) => (error.name === 'NoSuchKey' ? undefined : Promise.reject(error)),
        ),
      ),
    async write(name, text) {
      await attempt(`write ${name}`, (signal) => put(name, text, signal))
    },
    create: (name, text) =>
      attempt(`create ${name}`, (signal) =>
        put(name, text, signal, '*').then(
          () => true,
          (error: unknown) => (statusOf(error) === 412 ? false : Promise.reject(error)),
        ),
      ),
  }
}
