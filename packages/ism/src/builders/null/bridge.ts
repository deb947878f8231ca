import type { Address } from '@ferry/codec'
import { asUint, selector, type View, view } from '../../evm/calls.ts'
import { GAS } from '../../gas.ts'
import type { Ready } from '../../reasons.ts'
import type { BuildRequest } from '../../types/request.ts'

export const VERIFIED_MESSAGES = selector('verifiedMessages(bytes32)')
export const PRE_VERIFIED: Ready = { status: 'ready', metadata: '0x', gas: 2 * GAS.call }
const VERIFIED_BIT = 255n

/**
 * AbstractMessageIdAuthorizedIsm.sol: whether an outside bridge has vouched for the message. This reads
 * the word behind `isVerified`, which takes only the id and so is cheap to watch.
 */
export function bridgeVerdict(
  ism: Address,
  { destination, messageId }: BuildRequest,
): Promise<View<boolean>> {
  return view(
    destination,
    ism,
    `${VERIFIED_MESSAGES}${messageId.slice(2)}`,
    (result) => (asUint(result) ?? 0n) >> VERIFIED_BIT === 1n,
  )
}
