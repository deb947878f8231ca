import { decodeMessage, encodeMessage, messageId, ZERO_BYTES32 } from '@ferry/codec'
import { decodeAbiParameters, encodeFunctionResult, parseAbi, toFunctionSelector, toHex } from 'viem'

export const SEEDED = { seed: 20_240_304, numRuns: 200 }
export const address = (n: number) => toHex(n, { size: 20 })
export const MAILBOX = address(0xa11)
export const HOOK = address(0xa12)
export const RELAYER = address(0xa13)
export const ORIGIN = 7

const ABI = parseAbi([
  'function moduleType() returns (uint8)',
  'function verify(bytes, bytes) returns (bool)',
  'function process(bytes, bytes)',
  'function route(bytes) returns (address)',
  'function modulesAndThreshold(bytes) returns (address[], uint8)',
  'function validatorsAndThreshold(bytes) returns (address[], uint8)',
  'function validatorsAndThresholdWeight(bytes) returns ((address, uint96)[], uint96)',
  'function getOffchainVerifyInfo(bytes)',
  'function getAnnouncedStorageLocations(address[]) returns (string[][])',
  'function trustedRelayer() returns (address)',
  'function paused() returns (bool)',
])
const FUNCTIONS = new Map(ABI.map((item) => [toFunctionSelector(item), item]))
const REVERT = { success: false, data: '0x' }

/** Contracts are objects of functions. One reverts by returning `{ revert: data }`. */
export class FakeChain {
  calls = 0
  #contracts = new Map()

  deploy(functions, at = address(0x1000 + this.#contracts.size)) {
    this.#contracts.set(at, functions)
    return at
  }

  read = async (to, data) => {
    this.calls++
    const contract = this.#contracts.get(to)
    if (!contract) return { success: true, data: '0x' }
    const item = FUNCTIONS.get(data.slice(0, 10))
    if (!contract[item?.name]) return REVERT
    const args = item.inputs.length > 0 ? decodeAbiParameters(item.inputs, `0x${data.slice(10)}`) : []
    const result = await contract[item.name](...args)
    if (result?.revert) return { success: false, data: result.revert }
    return { success: true, data: encodeFunctionResult({ abi: [item], result }) }
  }

  simulate = this.read

  ism(moduleType, functions = {}) {
    return this.deploy({ moduleType: () => moduleType, verify: () => true, ...functions })
  }

  noop = () => this.ism(6)
  paused = () => this.ism(6, { paused: () => true })
  routing = (child) => this.ism(1, { route: () => child })
  aggregation = (modules, threshold) => this.ism(2, { modulesAndThreshold: () => [modules, threshold] })
}

export function messageAt(nonce: number) {
  const ends = { origin: ORIGIN, sender: ZERO_BYTES32, destination: 8, recipient: ZERO_BYTES32 }
  return encodeMessage({ version: 3, nonce, ...ends, body: '0x01' })
}

export function requestOn(chain: FakeChain, overrides = {}) {
  const messageBytes = messageAt(overrides.leafIndex ?? 0)
  return {
    message: decodeMessage(messageBytes),
    messageBytes,
    messageId: messageId(messageBytes),
    origin: { merkleTreeHook: HOOK },
    destination: {
      domain: 8,
      mailbox: MAILBOX,
      relayers: [RELAYER],
      read: chain.read,
      simulate: chain.simulate,
      signHash: async () => undefined,
    },
    mode: 'quick',
    ...overrides,
  }
}
