export { NO_EVM_CALLS } from './evm/no-evm-calls.ts'
export { evmStorageLocations } from './evm/storage-locations.ts'
export { type ClosableFetch, createGuardedFetch } from './http/guarded-fetch.ts'
export { LIMITS } from './limits.ts'
export { ModuleType, moduleTypeName } from './module-types.ts'
export { REASON_CODES, type ReasonCode } from './reasons.ts'
export { BuilderRegistry } from './registry/registry.ts'
export type * from './types/chain.ts'
export type * from './types/http.ts'
export type * from './types/mode.ts'
export type * from './types/readers.ts'
export type * from './types/request.ts'
export type * from './types/results.ts'
export { type FileRead, openFiles } from './validators/files.ts'
export { parseLocation } from './validators/locations.ts'
export { recoverSigner } from './validators/recover.ts'
export {
  type ReaderValidatorsOptions,
  type ValidatorStatus,
  Validators,
  type ValidatorsOptions,
} from './validators/validators.ts'
