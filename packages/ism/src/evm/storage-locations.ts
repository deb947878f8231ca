import { type Address, addressWord, word } from '@ferry/codec'
import type { ChainReader } from '../types/chain.ts'
import type { Answer, StorageLocationsReader } from '../types/readers.ts'
import { describeFailure, returning, selector } from './calls.ts'

const GET_LOCATIONS = selector('getAnnouncedStorageLocations(address[])')

const asLocations = returning(
  (abi) => abi.array('validators', () => abi.array('locations', () => abi.text('location')))[0],
)

/** Reads `ValidatorAnnounce`, with one call per validator, so that a huge announcement fails only its own. */
export function evmStorageLocations(origin: ChainReader, contract: Address): StorageLocationsReader {
  return {
    async storageLocations(validator): Promise<Answer<string[]>> {
      const result = await origin.read(
        contract,
        `${GET_LOCATIONS}${word(32)}${word(1)}${addressWord(validator)}`,
      )
      const value = asLocations(result)
      return value
        ? { ok: true, value }
        : { ok: false, problem: `ValidatorAnnounce ${contract} ${describeFailure(result)}` }
    },
  }
}
