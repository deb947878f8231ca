import type { ChainDoctor } from '../../../core/chain-driver.ts'
import { HEX_IDS } from '../../../core/chain-ids.ts'
import { type Diagnosis, ok, problem, warning } from '../../../core/diagnosis.ts'
import { feeAboveCap } from '../../../core/send-waits.ts'
import { duration } from '../../../support/format.ts'
import { errorText } from '../../../support/text.ts'
import { checkBalances, checkEndpoints, checkIndexStart } from '../../rpc/doctor.ts'
import type { EvmChain } from '../chain.ts'
import { coversBaseFee, feesFor } from '../submitter/pricing/fees.ts'
import { MarketWatch } from '../submitter/pricing/market.ts'
import { checkAbilities } from './abilities.ts'

const STALE_HEAD_MS = 600_000
const RECENT_BLOCKS = 10
/** A round figure for the gas limit of one delivery that is sent alone. */
const DELIVERY_GAS = 300_000n

/** What the indexer asks of a chain: a fresh head, a final block, and logs from `index.from` on. */
async function checkIndexing(chain: EvmChain): Promise<Diagnosis[]> {
  const key = `chains.${chain.name}`
  const { reorgPeriod, index } = chain.config
  const head = await chain.latest.get(0)
  const { filter } = chain.sources
  const failureOf = (work: Promise<unknown>): Promise<string | undefined> =>
    work.then(() => undefined, errorText)
  const logsAt = (from: number): Promise<string | undefined> =>
    failureOf(chain.logs.page(filter, { from, to: Math.min(from + RECENT_BLOCKS, head.number) }, 'oldest'))
  const first = Math.max(0, index.from < 0 ? head.number + index.from : index.from)
  const [abilities, noFinal, noRecent, noHistory] = await Promise.all([
    checkAbilities(chain),
    failureOf(chain.finalHeight(0)),
    logsAt(Math.max(0, head.number - RECENT_BLOCKS)),
    first <= head.number ? logsAt(first) : undefined,
  ])
  const age = Date.now() - head.timestamp * 1_000
  const problems = [
    noFinal &&
      problem(
        'finality',
        `The RPC gives no ${reorgPeriod} block: ${noFinal}.`,
        `Set ${key}.blocks.reorgPeriod to a number of blocks.`,
      ),
    noRecent &&
      problem('logs', `Recent logs cannot be read: ${noRecent}.`, 'Use an endpoint that serves eth_getLogs.'),
    noHistory &&
      !noRecent &&
      warning(
        'logs',
        `The logs of block ${first} cannot be read: ${noHistory}.`,
        `Add an endpoint that keeps that history, or raise ${key}.index.from.`,
      ),
    checkIndexStart(chain, head.number, 'block'),
    age > STALE_HEAD_MS &&
      warning(
        'head',
        `Its newest block is ${duration(age)} old.`,
        'Unless the chain makes blocks only on demand, its RPC has stalled or this host’s clock is wrong.',
      ),
  ].filter((found) => typeof found === 'object')
  const sound = ok('logs', `Logs can be read at block ${first} and at the head.`)
  return [...(problems.length > 0 ? problems : [sound]), ...abilities]
}

/** Whether each key can pay for deliveries at today's fees. */
async function checkSigners(chain: EvmChain): Promise<Diagnosis[]> {
  const { name, transactionOverrides, batchContractAddress } = chain.config
  const head = await chain.latest.get(0)
  const fees = feesFor(await new MarketWatch(chain).at(head), transactionOverrides)
  const diagnoses = await checkBalances(chain, HEX_IDS, { each: fees.price * DELIVERY_GAS, kept: 0n })
  if (!coversBaseFee(fees, head.baseFee))
    diagnoses.push(
      problem(
        'fees',
        feeAboveCap(chain.config, head.baseFee, fees.price).detail,
        `Raise the cap in chains.${name}.transactionOverrides.`,
      ),
    )
  if (!chain.multicall)
    diagnoses.push(
      warning(
        'batching',
        `There is no Multicall3 at ${batchContractAddress}, so each message takes a transaction of its own.`,
        `Set chains.${name}.batchContractAddress.`,
      ),
    )
  return diagnoses
}

export function evmDoctor(chain: EvmChain): ChainDoctor {
  return {
    endpoints: () =>
      checkEndpoints(chain, ({ chainId, height }) => `serves chain id ${chainId}, at block ${height}`),
    indexing: () => checkIndexing(chain),
    signers: () => checkSigners(chain),
  }
}
