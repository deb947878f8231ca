import { byteLength, keccak256, sliceBytes } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import { recoverSigner } from '@ferry/ism'
import type { Address, Hex } from 'viem'
import type { EvmChain } from '../../chains/evm/chain.ts'
import type { Log } from '../../chains/evm/types.ts'
import type { CctpChain } from '../../config/types.ts'
import type { Envelope } from '../../core/record.ts'
import { RpcError } from '../../core/rpc-error.ts'
import { answered, asBool, asUint, view } from '../views.ts'
import type { Answer, CircleApi } from './circle-api.ts'
import { enabledAttesterCall, MESSAGE_SENT, SIGNATURE_THRESHOLD } from './contracts.ts'
import { type Match, matchEntry } from './matching.ts'
import { payloadIn } from './source.ts'

const SIGNATURE_SIZE = 65
const BLOCK_LOGS_MS = 60_000

/** Which of its transaction's logs a message is, or -1. A record with no `copy` needs `logIndex` only among equal ones. */
function positionOf({ payload, copy, logIndex }: Envelope, logs: readonly Log[]): number {
  const equal = logs.filter((log) => payloadIn(log) === payload)
  const place = copy ?? (equal.length === 1 ? 0 : equal.findIndex((log) => log.logIndex === logIndex))
  const log = equal[place]
  return log ? logs.indexOf(log) : -1
}

/** Pairs indexed messages with what the API has attested. */
export class Attestations {
  readonly #api: CircleApi
  readonly #blockLogs = new ReadCache<Log[]>({ max: 200, ttl: BLOCK_LOGS_MS })

  constructor(api: CircleApi) {
    this.#api = api
  }

  async find(message: Envelope, chain: EvmChain, origin: CctpChain): Promise<Answer<Match>> {
    const answer = await this.#api.messages(origin.domain, message.transaction)
    if (answer.outcome !== 'answered') return answer
    if (answer.value.length === 0) return { outcome: 'answered', value: { status: 'pending', listed: false } }
    const logs = await this.#sentWith(message, chain, origin)
    const emitted = logs.map((log) => payloadIn(log) ?? '0x')
    const position = positionOf(message, logs)
    return { outcome: 'answered', value: matchEntry(answer.value, emitted, position, origin) }
  }

  /** The `MessageSent` logs of its transaction. They are read by block, since nodes forget old receipts. */
  async #sentWith(message: Envelope, chain: EvmChain, origin: CctpChain): Promise<Log[]> {
    const { block, transaction } = message
    const key = `${chain.name}:${block}`
    const filter = { addresses: [origin.messageTransmitter], topics: [MESSAGE_SENT] }
    const read = async (): Promise<Log[]> =>
      (await chain.logs.withPriority('delivery').page(filter, { from: block, to: block }, 'oldest')).logs
    const inBlock = await this.#blockLogs.get(key, read)
    const logs = inBlock.filter(({ transactionHash }) => transactionHash === transaction)
    if (positionOf(message, logs) >= 0) return logs
    this.#blockLogs.forget(key)
    throw new RpcError('unknown-block', `block ${block} of ${chain.name} does not hold its log`)
  }
}

/** Why the transmitter would refuse this attestation, as the end of a sentence that starts with "it". */
export async function attestationProblem(
  { message, attestation }: { message: Hex; attestation: Hex },
  chain: EvmChain,
  transmitter: Address,
): Promise<string | undefined> {
  const threshold = Number(
    answered(
      await view(chain, transmitter, SIGNATURE_THRESHOLD, asUint),
      "the transmitter's signatureThreshold()",
    ),
  )
  if (byteLength(attestation) !== threshold * SIGNATURE_SIZE)
    return `has ${byteLength(attestation)} bytes, and ${threshold} signatures have ${threshold * SIGNATURE_SIZE}`
  const digest = keccak256(message)
  const signers: Address[] = []
  for (let at = 0; at < threshold; at++) {
    const signer = recoverSigner(digest, sliceBytes(attestation, at * SIGNATURE_SIZE, SIGNATURE_SIZE))
    if (!signer) return 'holds a malformed signature'
    signers.push(signer)
  }
  const enabled = await Promise.all(signers.map((signer) => isEnabledAttester(chain, transmitter, signer)))
  const stranger = signers.find((_, at) => !enabled[at])
  if (stranger) return `is signed by ${stranger}, which is not an enabled attester`
  const ascends = signers.every((signer, at) => signer > (signers[at - 1] ?? ''))
  return ascends ? undefined : 'has its signatures repeated or out of order'
}

export async function isEnabledAttester(
  chain: EvmChain,
  transmitter: Address,
  attester: Address,
): Promise<boolean> {
  const enabled = await view(chain, transmitter, enabledAttesterCall(attester), asBool)
  return answered(enabled, "the transmitter's isEnabledAttester()")
}
