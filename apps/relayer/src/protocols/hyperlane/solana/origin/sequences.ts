import type { Hex } from '@ferry/codec'
import { toAddress } from '../../../../chains/solana/ids.ts'
import type { Sequence } from '../../../../chains/solana/sequences.ts'
import {
  type IndexedEvent,
  PAYMENT_SEQUENCE,
  TREE_SEQUENCE,
} from '../../../../core/indexing/indexed-event.ts'
import { COMPLETION_FACT, type Completion } from '../../../../core/record.ts'
import { dispatchEvent, envelopeOf } from '../../envelope.ts'
import { LEAF_FACT, type LeafFact, type PaymentFact, paymentFact } from '../../facts.ts'
import { NONCE_SEQUENCE } from '../../names.ts'
import {
  deliveryAddress,
  dispatchAddress,
  inboxAddress,
  outboxAddress,
  paymentAddress,
  paymentCounterAddress,
} from '../addresses.ts'
import {
  PAYMENT_ID_OFFSET,
  readDelivery,
  readDispatch,
  readOutbox,
  readPayment,
  readPaymentCount,
  readProcessedCount,
} from './layouts.ts'

/** The mailbox is its own merkle tree hook, so a message's nonce is also its leaf's index. */
function dispatchEvents(payload: Hex, block: number, transaction: Hex): IndexedEvent[] {
  const message = envelopeOf(payload, block, transaction)
  const { id, nonce } = message
  const leaf: LeafFact = { index: nonce, block }
  return [
    dispatchEvent(message),
    {
      kind: 'fact',
      id,
      name: LEAF_FACT + nonce,
      value: leaf,
      position: { sequence: TREE_SEQUENCE, index: nonce },
    },
  ]
}

export async function dispatches(mailbox: Hex): Promise<Sequence> {
  return {
    name: NONCE_SEQUENCE,
    holds: 'messages',
    program: toAddress(mailbox),
    counter: await outboxAddress(mailbox),
    tag: Buffer.from('DISPATCH'),
    indexBytes: 4,
    count(outbox) {
      const { frontier } = readOutbox(outbox)
      return { count: frontier.count, frontier }
    },
    async read(address, data) {
      const dispatch = readDispatch(data)
      if (!dispatch || address !== (await dispatchAddress(mailbox, dispatch.unique))) return undefined
      const { nonce, slot, message } = dispatch
      return { index: nonce, slot, events: (transaction) => dispatchEvents(message, slot, transaction) }
    },
  }
}

/** Anyone can open a paymaster account under the same program. Payments to those share the numbering, and do not count. */
export async function payments(program: Hex, paymasters: readonly Hex[]): Promise<Sequence> {
  return {
    name: PAYMENT_SEQUENCE,
    holds: 'facts',
    program: toAddress(program),
    counter: await paymentCounterAddress(program),
    tag: Buffer.from('GASPAYMT'),
    indexBytes: 8,
    idOffset: PAYMENT_ID_OFFSET,
    count: (counter) => ({ count: readPaymentCount(counter) }),
    async read(address, data) {
      const payment = readPayment(data)
      if (!payment || address !== (await paymentAddress(program, payment.unique))) return undefined
      const { index, slot, id, destination, gas, lamports, paymaster } = payment
      const value: PaymentFact = { destination, gas: `${gas}`, wei: `${lamports}` }
      const event: IndexedEvent = {
        kind: 'fact',
        ...paymentFact(id, `${index}`, value),
        payment: { paymaster, amount: value.wei, number: index },
      }
      return { index, slot, events: () => (paymasters.includes(paymaster) ? [event] : []) }
    },
  }
}

export async function deliveries(mailbox: Hex): Promise<Sequence> {
  return {
    name: 'delivery',
    holds: 'deliveries',
    program: toAddress(mailbox),
    counter: await inboxAddress(mailbox),
    tag: Buffer.from('PROCESSD'),
    indexBytes: 8,
    addressOf: (id) => deliveryAddress(mailbox, id),
    count: (inbox) => ({ count: readProcessedCount(inbox) }),
    async read(address, data) {
      const delivery = readDelivery(data)
      if (!delivery || address !== (await deliveryAddress(mailbox, delivery.id))) return undefined
      const { index, slot, id } = delivery
      const completion = (transaction: Hex): Completion => ({ transaction, block: slot })
      return {
        index,
        slot,
        events: (transaction) => [
          { kind: 'fact', id, name: COMPLETION_FACT, value: completion(transaction) },
        ],
      }
    },
  }
}
