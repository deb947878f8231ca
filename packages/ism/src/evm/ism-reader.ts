import type { Address, Hex } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import type { CallResult } from '../types/chain.ts'
import type { IsmAnswer, IsmReader, ModuleSet, ValidatorSet } from '../types/readers.ts'
import type { BuildRequest } from '../types/request.ts'
import type { Wake } from '../types/results.ts'
import {
  asAddress,
  type Decoder,
  describeFailure,
  isSmall,
  memoized,
  messageCall,
  metadataCall,
  returning,
  selector,
  type View,
  view,
} from './calls.ts'
import { ConfigurationWatch } from './configuration-watch.ts'
import { dryRun } from './dry-run.ts'

const MODULE_TYPE = selector('moduleType()')
const ROUTE = selector('route(bytes)')
const MODULES = selector('modulesAndThreshold(bytes)')
const VALIDATORS = selector('validatorsAndThreshold(bytes)')
const WEIGHTED_VALIDATORS = selector('validatorsAndThresholdWeight(bytes)')
const PROCESS = selector('process(bytes,bytes)')

const asModuleType = returning((abi) => abi.uint('moduleType', 8))

const asRoute: Decoder<Address> = (result) => {
  const child = asAddress(result)
  return child && BigInt(child) !== 0n ? child : undefined
}

const asModules = memoized<ModuleSet>(
  returning((abi) => ({
    modules: abi.array('modules', () => abi.address('module')),
    threshold: abi.uint('threshold', 8),
  })),
)

const asValidators = memoized<ValidatorSet>(
  returning((abi) => ({
    entries: abi.array('validators', () => ({ address: abi.address('validator'), weight: 1n })),
    threshold: BigInt(abi.uint('threshold', 8)),
  })),
)

const asWeightedValidators = memoized<ValidatorSet>(
  returning((abi) => ({
    entries: abi.array('validators', () => ({
      address: abi.address('validator'),
      weight: abi.bigUint('weight'),
    })),
    threshold: abi.bigUint('thresholdWeight'),
  })),
)

/** Reads ISMs with `eth_call`. It holds the caches that the readers of all messages share. */
export class EvmIsms {
  /** A proxy can change its type, so only a quick build trusts these. */
  readonly #moduleTypes = new ReadCache<View<number>>({
    max: 10_000,
    keeps: ({ value, result }) => value !== undefined && isSmall(result),
  })
  readonly #watch = new ConfigurationWatch()

  readerFor(request: BuildRequest): IsmReader {
    const { destination, messageBytes, mode } = request
    const call = (ism: Address, method: Hex): Promise<CallResult> =>
      destination.read(ism, messageCall(method, messageBytes))
    const readSet = async <T>(ism: Address, method: Hex, decode: Decoder<T>): Promise<IsmAnswer<T>> => {
      const result = await call(ism, method)
      return answer(decode(result), result, () => this.#watch.storedSetChanges(ism, method, result, request))
    }
    return {
      moduleType: async (ism) => {
        const read = (): Promise<View<number>> => view(destination, ism, MODULE_TYPE, asModuleType)
        const { value, result, changed } = await this.#moduleTypes.get(
          destination.domain + ism,
          read,
          mode !== 'quick',
        )
        return answer(value, result, async () => [changed])
      },
      forgetModuleType: (ism) => this.#moduleTypes.forget(destination.domain + ism),
      route: async (ism) => {
        const result = await call(ism, ROUTE)
        return answer(asRoute(result), result, () => this.#watch.answerChanges(ism, ROUTE, result, request))
      },
      modulesAndThreshold: (ism) => readSet(ism, MODULES, asModules),
      validatorsAndThreshold: (ism, weighted) =>
        weighted
          ? readSet(ism, WEIGHTED_VALIDATORS, asWeightedValidators)
          : readSet(ism, VALIDATORS, asValidators),
      dryRunVerify: (ism, metadata) => dryRun(ism, metadata, request),
      dryRunProcess: async (metadata) =>
        (await destination.simulate(destination.mailbox, metadataCall(PROCESS, metadata, messageBytes)))
          .success,
    }
  }
}

function answer<T>(
  value: T | undefined,
  result: CallResult,
  wakesOnChange: () => Promise<Wake[]>,
): IsmAnswer<T> {
  return value === undefined
    ? { ok: false, problem: describeFailure(result), wakesOnChange }
    : { ok: true, value, wakesOnChange }
}
