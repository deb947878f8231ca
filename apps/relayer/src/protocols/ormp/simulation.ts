import type { Hex } from 'viem'
import type { EvmChain } from '../../chains/evm/chain.ts'
import { calldataGas, TRANSACTION_GAS } from '../../chains/evm/gas-limits.ts'
import type { CallResult } from '../../chains/evm/types.ts'
import type { Wait } from '../../core/record.ts'
import { gasLimitOf, recvCall, withOrigin } from './contracts.ts'
import type { Sent } from './source.ts'
import { appCallFails, waitAfterRevert } from './waits.ts'

/** What a port uses before it calls the recipient: three cold reads, and its own code. */
const PORT_GAS = 10_000

export interface Delivery {
  id: Hex
  sent: Sent
  ormp: Hex
  relayer: Hex
  /** The estimate of the whole transaction. */
  gas: number
}

/** A call from one contract to another, which starts with exactly `gas`. */
function innerCall(chain: EvmChain, from: Hex, to: Hex, data: Hex, gas: number): Promise<CallResult> {
  return chain.call({
    from,
    to,
    data,
    gas: Math.max(0, Math.floor(gas)) + TRANSACTION_GAS + calldataGas(data),
  })
}

/** Why the app would not get the message. A transaction passes even then, so its estimate does not show this. */
export async function simulateApp(
  chain: EvmChain,
  { id, sent, ormp, relayer, gas }: Delivery,
): Promise<Wait | undefined> {
  const { from, to, fromChainId, encoded, msgport } = sent
  const received = await chain.call({ from: relayer, to: ormp, data: recvCall(sent), gas })
  if (!received.success) return waitAfterRevert(received.data)
  const gasLimit = gasLimitOf(sent)
  if (!received.data.endsWith('1')) {
    // ORMP drops the reason.
    const alone = await innerCall(chain, ormp, to, withOrigin(encoded, id, fromChainId, from), gasLimit)
    return appCallFails(alone.success ? '0x' : alone.data)
  }
  if (!msgport) return undefined
  // A port catches its recipient's failure in turn.
  const data = withOrigin(msgport.message, id, fromChainId, msgport.fromDapp)
  const handled = await innerCall(chain, to, msgport.toDapp, data, ((gasLimit - PORT_GAS) * 63) / 64)
  return handled.success ? undefined : appCallFails(handled.data)
}
