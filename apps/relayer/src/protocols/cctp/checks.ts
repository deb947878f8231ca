import { byteLength, keccak256, sliceBytes } from '@ferry/codec'
import type { Address, Hex } from 'viem'
import type { EvmChain } from '../../chains/evm/chain.ts'
import type { CctpChain } from '../../config/types.ts'
import { type Diagnosis, ok, problem, warning } from '../../core/diagnosis.ts'
import { asAddress, asBool, asUint, view } from '../views.ts'
import { isEnabledAttester } from './attestations.ts'
import type { CircleApi } from './circle-api.ts'
import { LOCAL_DOMAIN, LOCAL_TRANSMITTER, PAUSED, VERSION } from './contracts.ts'

const V2 = 1n
const PUBLIC_KEY_SIZE = 65

export async function verifyContracts(chain: EvmChain, own: CctpChain): Promise<string[]> {
  const { domain, messageTransmitter, tokenMessenger } = own
  const key = `chains.${chain.name}.cctp`
  const [version, reported, transmitter] = await Promise.all([
    view(chain, messageTransmitter, VERSION, asUint),
    view(chain, messageTransmitter, LOCAL_DOMAIN, asUint),
    view(chain, tokenMessenger, LOCAL_TRANSMITTER, asAddress),
  ])
  if (version.value !== V2 || reported.value === undefined)
    return [
      `${key}.messageTransmitter: there is no CCTP v2 transmitter at ${messageTransmitter}. Check the address.`,
    ]
  if (reported.value !== BigInt(domain))
    return [
      `${key}.domain: it is ${domain}, but the transmitter has domain ${reported.value}. Correct one of them.`,
    ]
  if (transmitter.value === messageTransmitter) return []
  return [
    `${key}.tokenMessenger: ${tokenMessenger} is not that transmitter's token messenger. Check the address.`,
  ]
}

const addressOf = (publicKey: Hex): Address => sliceBytes(keccak256(sliceBytes(publicKey, 1, 64)), 12, 20)

async function diagnoseApi(chain: EvmChain, transmitter: Address, api: CircleApi): Promise<Diagnosis> {
  const check = 'cctp-api'
  const keys = await api.publicKeys()
  if (keys.outcome === 'throttled')
    return warning(
      check,
      "Circle's API is refusing this host for its rate of requests.",
      'Lower cctp.requestsPerSecond, and wait five minutes.',
    )
  if (keys.outcome === 'failed')
    return problem(
      check,
      `A request to Circle's API failed: ${keys.detail}.`,
      'Check cctp.apiUrl, and that this host can reach it.',
    )
  const attesters = keys.value.filter((key) => byteLength(key) === PUBLIC_KEY_SIZE).map(addressOf)
  const enabled = await Promise.all(
    attesters.map((attester) => isEnabledAttester(chain, transmitter, attester)),
  )
  if (enabled.includes(true))
    return ok(check, "Circle's API answers, and the transmitter trusts its attesters.")
  return problem(
    check,
    "The transmitter trusts none of the attesters that Circle's API lists.",
    'Set cctp.apiUrl to the API of this network: testnets have their own.',
  )
}

export async function diagnoseCctp(chain: EvmChain, own: CctpChain, api: CircleApi): Promise<Diagnosis[]> {
  const [paused, ofApi] = await Promise.all([
    view(chain, own.messageTransmitter, PAUSED, asBool),
    diagnoseApi(chain, own.messageTransmitter, api),
  ])
  if (!paused.value) return [ofApi]
  return [ofApi, problem('cctp-paused', 'Its CCTP transmitter is paused.', 'Circle must unpause it.')]
}
