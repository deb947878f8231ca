import { ReadCache } from '@ferry/io/read-cache'
import type { Environment, SignerConfig } from '../../../config/types.ts'
import { fingerprint } from '../../../support/json.ts'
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

/** Each key is opened once, so that chains which share a key share its KMS client. */
const opened = new ReadCache<Signer>({ max: 1_000 })

/** One signer for each distinct address. */
export async function openSigners(configs: readonly SignerConfig[], env: Environment): Promise<Signer[]> {
  const signers = await Promise.all(
    configs.map((config) => opened.get(fingerprint(config), () => createSigner(config, env))),
  )
  return [...new Map(signers.map((signer) => [signer.address, signer])).values()]
}
