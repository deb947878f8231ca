import { GetPublicKeyCommand, KMSClient, SignCommand } from '@aws-sdk/client-kms'
import type { Environment } from '../../../config/types.ts'
import type { KmsKey } from './kms-signer.ts'
import { proxiedAwsHandler } from './proxied.ts'

export function openAwsKey({ id, region }: { id: string; region: string }, env: Environment): KmsKey {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env
  const client = new KMSClient({
    region,
    requestHandler: proxiedAwsHandler(env),
    endpoint: env.AWS_ENDPOINT_URL_KMS || env.AWS_ENDPOINT_URL || undefined,
    // Without these the SDK looks for a profile, a web identity or the machine's role.
    credentials:
      accessKeyId && secretAccessKey
        ? { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN || undefined }
        : undefined,
  })
  return {
    label: `AWS KMS key ${id} in ${region}`,
    async publicKey(abortSignal) {
      const { PublicKey } = await client.send(new GetPublicKeyCommand({ KeyId: id }), { abortSignal })
      if (!PublicKey) throw new Error('the reply has no public key')
      return PublicKey
    },
    async sign(digest, abortSignal) {
      const command = new SignCommand({
        KeyId: id,
        Message: digest,
        MessageType: 'DIGEST',
        SigningAlgorithm: 'ECDSA_SHA_256',
      })
      const { Signature } = await client.send(command, { abortSignal })
      if (!Signature) throw new Error('the reply has no signature')
      return Signature
    },
  }
}
