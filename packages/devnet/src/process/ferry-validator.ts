import type { Account } from '../accounts.ts'
import { mergeSettings } from '../settings.ts'
import { tempFolder } from './cleanup.ts'
import type { FerryOptions } from './ferry.ts'

export interface FerryValidatorOptions extends FerryOptions {
  origin: { name: string }
  signer: Account
  /** The folder for its checkpoints, unless `config` has a `checkpointSyncer`. Default: a new one. */
  path?: string
}

/** Makes `startFerry` start a validator. It looks at its chain five times a second. */
export function validatorOptions({ origin, signer, path, ...options }: FerryValidatorOptions): FerryOptions {
  const checkpointSyncer = options.config?.checkpointSyncer ?? {
    type: 'localStorage',
    path: path ?? tempFolder('checkpoints'),
  }
  const defaults = { originChainName: origin.name, checkpointSyncer, interval: 0.2 }
  return {
    ...options,
    command: 'validator',
    config: mergeSettings(defaults, options.config ?? {}),
    env: { HYP_DEFAULTSIGNER_KEY: undefined, HYP_VALIDATOR_KEY: signer.key, ...options.env },
  }
}
