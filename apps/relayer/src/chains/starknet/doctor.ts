import type { ChainDoctor } from '../../core/chain-driver.ts'
import { type Diagnosis, problem, warning } from '../../core/diagnosis.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { checkBalances, checkEndpoints } from '../rpc/doctor.ts'
import { blockId, type StarknetChain } from './chain.ts'
import { describeRevert } from './dialect.ts'
import { FELT_IDS } from './ids.ts'
import type { StarkSigner } from './settings.ts'
import { calldataOf, queryOf, signInvoke } from './submitter/invoke.ts'
import { undeployed } from './submitter/simulator.ts'
import { unspokenVersion } from './versions.ts'

/** About what a transfer under a multisig of two takes. */
const DELIVERY_L2_GAS = 100_000_000n

async function checkVersions({ versions, name }: StarknetChain): Promise<Diagnosis[]> {
  const named = (await Promise.all(versions.each())).filter((version) => version !== undefined)
  const report = named.some(({ isSpoken }) => isSpoken) ? warning : problem
  return named
    .filter(({ isSpoken }) => !isSpoken)
    .map((version) => unspokenVersion(name, version))
    .map(({ detail, remedy }) => report('rpc-version', detail, remedy))
}

/** Has the account check a signed query with no calls, which no block can hold. That tests `key` and `legacy`. */
async function checkAccount(chain: StarknetChain, signer: StarkSigner, block: number): Promise<Diagnosis[]> {
  const nonce = await chain.nonce(signer.address, block)
  if (nonce === undefined) {
    const { detail, remedy } = undeployed(chain.config, [signer])
    return [problem('signer', detail, remedy)]
  }
  const { invoke } = signInvoke(queryOf(signer, nonce, calldataOf([], signer)), chain.chainId, signer.key)
  const params = [[invoke], [], blockId(block)]
  try {
    await chain.rpc.query({ method: 'starknet_estimateFee', params, read: () => true, subjective: true })
    return []
  } catch (error) {
    if (!isRpcError(error, 'revert', 'other')) throw error
    const why = error.kind === 'revert' ? describeRevert(error.revertData) : error.message
    const fix = `Check that the signer has that account's key, and that legacy is true only for a Cairo 0 account.`
    return [problem('signer', `The account ${signer.address} refuses a signed transaction: ${why}.`, fix)]
  }
}

async function checkSigners(chain: StarknetChain): Promise<Diagnosis[]> {
  const { number, prices } = await chain.heads.latest.get(0)
  const checks = await Promise.all([
    ...chain.config.signers.map((signer) => checkAccount(chain, signer, number)),
    checkBalances(chain, FELT_IDS, { each: DELIVERY_L2_GAS * prices.l2_gas, kept: 0n }),
  ])
  return checks.flat()
}

export function starknetDoctor(chain: StarknetChain): ChainDoctor {
  return {
    async endpoints() {
      const reachable = checkEndpoints(
        chain,
        ({ chainId, height }) => `serves chain ${chainId}, at block ${height}`,
      )
      return (await Promise.all([reachable, checkVersions(chain)])).flat()
    },
    indexing: async () => [],
    signers: () => checkSigners(chain),
  }
}
