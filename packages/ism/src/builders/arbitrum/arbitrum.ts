import type { Address } from '@ferry/codec'
import { asAddress, selector, unreadable, view } from '../../evm/calls.ts'
import { GAS } from '../../gas.ts'
import { ModuleType } from '../../module-types.ts'
import { pollByAge } from '../../pacing.ts'
import { BACKOFF, impossible, waiting } from '../../reasons.ts'
import type { BuildRequest, MetadataBuilder } from '../../types/request.ts'
import type { BuilderVerdict } from '../../types/results.ts'
import { bridgeVerdict, PRE_VERIFIED } from '../null/bridge.ts'
import { OutboxProofs } from './outbox-proofs.ts'
import { encodeOutboxMetadata, findOutgoingCall } from './outgoing-call.ts'

const ARB_OUTBOX = selector('arbOutbox()')
const AUTHORIZED_HOOK = selector('authorizedHook()')
/** A search for a confirmed root takes many reads, and a challenge period takes days. */
const POLL_MS = { soonest: 2_000, slowest: 3_600_000 }

export class ArbitrumBuilder implements MetadataBuilder {
  readonly moduleType = ModuleType.arbitrumL2ToL1
  readonly #proofs = new OutboxProofs()

  async build(ism: Address, request: BuildRequest): Promise<BuilderVerdict> {
    const { origin, destination, originTransaction, messageId } = request
    const [verified, outbox, hook] = await Promise.all([
      bridgeVerdict(ism, request),
      view(destination, ism, ARB_OUTBOX, asAddress),
      view(destination, ism, AUTHORIZED_HOOK, asAddress),
    ])
    if (verified.value) return PRE_VERIFIED
    if (!outbox.value) return unreadable(ism, 'arbOutbox', outbox.result)
    if (!hook.value) return unreadable(ism, 'authorizedHook', hook.result)

    // Anyone may execute the call on the outbox, so every wait also ends when the ISM has seen it.
    const wakes = [verified.changed, pollByAge(request.ageMs, POLL_MS.soonest, POLL_MS.slowest)]
    const logs = originTransaction && (await origin.transactionLogs(originTransaction))
    if (!logs)
      return waiting(
        'awaiting-bridge',
        'The origin has no receipt for the dispatch transaction.',
        'The origin’s RPC endpoint must serve that receipt.',
        wakes,
      )
    const call = findOutgoingCall(logs, ism, hook.value, messageId)
    if (!call)
      return impossible(
        'ism-rejects',
        `The dispatch transaction did not send this message’s id from hook ${hook.value} to ISM ${ism}.`,
        'The message must be dispatched with the hook that the ISM trusts.',
        [verified.changed, BACKOFF, hook.changed],
      )

    const proof = await this.#proofs.find(outbox.value, call.position, request)
    if (proof) return { status: 'ready', metadata: encodeOutboxMetadata(call, proof), gas: GAS.outbox }
    return waiting(
      'awaiting-bridge',
      `Arbitrum’s outbox has no confirmed root that covers outgoing call ${call.position}.`,
      'The rollup’s challenge period must end.',
      wakes,
    )
  }
}
