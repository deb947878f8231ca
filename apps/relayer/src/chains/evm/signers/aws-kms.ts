import { GetPublicKeyCommand, KMSClient, SignCommand } from '@aws-sdk/client-kms'
import type { Environment } from '../../../config/types.ts'
import type { KmsKey } from './kms-signer.ts'
import { awsClientOptions } from './proxied.ts'

export function openAwsKey({ id, region }: { id: string; region: string }, env: Environment): KmsKey {
  const endpoint = env.AWS_ENDPOINT_URL_KMS || env.AWS_ENDPOINT_URL || undefined
  const client = new KMSClient({ ...awsClientOptions(env), region, endpoint })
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
