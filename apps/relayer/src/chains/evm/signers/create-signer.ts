import type { Environment } from '../../../config/overrides.ts'
import type { SignerConfig } from '../../../config/types.ts'
import { createKmsSigner } from './kms-signer.ts'
import { createLocalSigner } from './local-signer.ts'
import type { Signer } from './signer.ts'

const KMS_DEADLINE_MS = 15_000

/** A cloud's SDK is loaded only when a key of that cloud is used. */
export async function createSigner(
  config: SignerConfig,
  env: Environment,
  deadlineMs: number = KMS_DEADLINE_MS,
): Promise<Signer> {
  switch (config.type) {
    case 'hexKey':
      return createLocalSigner(config.key)
    case 'aws': {
      const { openAwsKey } = await import('./aws-kms.ts')
      return createKmsSigner(openAwsKey(config, env), deadlineMs)
    }
    case 'gcp': {
      const { openGcpKey } = await import('./gcp-kms.ts')
      return createKmsSigner(openGcpKey(config, env), deadlineMs)
    }
  }
}
