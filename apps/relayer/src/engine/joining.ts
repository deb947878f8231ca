import type { ChainConfig } from '../config/types.ts'
import type { ChainDriver } from '../core/chain-driver.ts'
import type { Protocols } from '../core/protocol.ts'
import { isRpcError } from '../core/rpc-error.ts'
import { errorText } from '../support/text.ts'

/** A `refused` chain is set up wrongly. An `unreachable` one may yet answer. */
export type ChainCheck = { status: 'fit' } | { status: 'refused' | 'unreachable'; problems: string[] }

/** The Rust relayer ignores `defaultRpcConsensusType`, so a config may ask for this without its operator knowing. */
function consensusAdvice({ name, rpcConsensusType, rpcUrls }: ChainConfig): string[] {
  if (rpcConsensusType === 'fallback' || rpcUrls.length < 2) return []
  const needs = rpcConsensusType === 'single' ? 'only its first URL is used' : 'most of its URLs must answer'
  return [
    `(Its consensus type is ${rpcConsensusType}, so ${needs}. Unlike the Rust relayer, Ferry obeys defaultRpcConsensusType. To use any URL that works, set chains.${name}.rpcConsensusType to fallback.)`,
  ]
}

/** Connects to a chain, and checks that it is the one that the config describes. */
export async function checkChain(chain: ChainDriver, protocols: Protocols): Promise<ChainCheck> {
  try {
    const verified = Promise.all(protocols.all.map((protocol) => protocol.verify(chain)))
    // The two run side by side. If both fail, the connection's failure is the cause.
    verified.catch(() => undefined)
    await chain.connect()
    const problems = (await verified).flat()
    return problems.length > 0 ? { status: 'refused', problems } : { status: 'fit' }
  } catch (error) {
    if (!isRpcError(error, 'wrong-chain'))
      return { status: 'unreachable', problems: [errorText(error), ...consensusAdvice(chain.config)] }
    return {
      status: 'refused',
      problems: [
        `chains.${chain.name}.rpcUrls: ${error.message}. Correct the URL or chainId: unlike the Rust relayer, Ferry signs for no other chain than the config names.`,
      ],
    }
  }
}
