import { type Hex, hexToBytes } from '@ferry/codec'
import type { Address } from '@solana/kit'
import { toAddress } from '../../../chains/solana/ids.ts'
import { programAddress, type Seed } from '../../../chains/solana/program-address.ts'

/** The program through which Hyperlane's programs log. */
export const NOOP_PROGRAM = 'noopb9bkMVfRPU8AsbpTUg8AQkHtKwMYZiFUjNRtMmV' as Address

/** Hyperlane's programs put a seed of one dash between each two of their seeds. */
export function hyperlaneAddress(program: Hex, ...seeds: Seed[]): Promise<Address> {
  return programAddress(
    toAddress(program),
    seeds.flatMap((seed, at) => (at === 0 ? [seed] : ['-', seed])),
  )
}

export const inboxAddress = (mailbox: Hex): Promise<Address> =>
  hyperlaneAddress(mailbox, 'hyperlane', 'inbox')

export const outboxAddress = (mailbox: Hex): Promise<Address> =>
  hyperlaneAddress(mailbox, 'hyperlane', 'outbox')

/** `unique` is a key that the sender made up, so this address cannot be found from a nonce. */
export const dispatchAddress = (mailbox: Hex, unique: Hex): Promise<Address> =>
  hyperlaneAddress(mailbox, 'hyperlane', 'dispatched_message', hexToBytes(unique))

export const deliveryAddress = (mailbox: Hex, id: Hex): Promise<Address> =>
  hyperlaneAddress(mailbox, 'hyperlane', 'processed_message', hexToBytes(id))

export const processAuthorityAddress = (mailbox: Hex, recipient: Hex): Promise<Address> =>
  hyperlaneAddress(mailbox, 'hyperlane', 'process_authority', hexToBytes(recipient))

export const paymentCounterAddress = (paymasterProgram: Hex): Promise<Address> =>
  hyperlaneAddress(paymasterProgram, 'hyperlane_igp', 'program_data')

export const paymentAddress = (paymasterProgram: Hex, unique: Hex): Promise<Address> =>
  hyperlaneAddress(paymasterProgram, 'hyperlane_igp', 'gas_payment', hexToBytes(unique))

export const announcementAddress = (validatorAnnounce: Hex, validator: Hex): Promise<Address> =>
  hyperlaneAddress(
    validatorAnnounce,
    'hyperlane_validator_announce',
    'storage_locations',
    hexToBytes(validator),
  )
