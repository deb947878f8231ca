import { indexFrom } from '../../chains/history.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import { type Diagnosis, ok, problem, warning } from '../../core/diagnosis.ts'
import { systemClock } from '../../support/clock.ts'
import { duration } from '../../support/format.ts'
import { errorText } from '../../support/text.ts'

const STALE_HEAD_MS = 600_000
const SAMPLE_BLOCKS = 10

type Chain = Pick<ChainDriver, 'name' | 'config' | 'source' | 'head' | 'finality'>

const failureOf = (work: Promise<unknown>): Promise<string | undefined> =>
  work.then(() => undefined, errorText)

async function checkBlocks({ name, config: { index }, source }: Chain, head: number): Promise<Diagnosis[]> {
  const key = `chains.${name}.index.from`
  const from = await indexFrom(source, index, head)
  const first = Math.max(0, from < 0 ? head + from : from)
  if (first > head + 1)
    return [
      problem('logs', `index.from is ${first}, and the chain is only at block ${head}.`, `Lower ${key}.`),
    ]
  // A source that can look entries up does not depend on its blocks. Its own checks try both ways.
  if (source.byNumber) return []
  const failureAt = (from: number): Promise<string | undefined> =>
    failureOf(source.read({ from, to: Math.min(from + SAMPLE_BLOCKS, head) }, { end: 'oldest' }))
  const [noRecent, noHistory] = await Promise.all([
    failureAt(Math.max(0, head - SAMPLE_BLOCKS)),
    first <= head ? failureAt(first) : undefined,
  ])
  if (noRecent)
    return [problem('logs', `Recent logs cannot be read: ${noRecent}.`, 'Use an endpoint that serves them.')]
  if (!noHistory) return [ok('logs', `Logs can be read at block ${first} and at the head.`)]
  const fix = `Add an endpoint that keeps that history, or raise ${key}.`
  return [warning('logs', `The logs of block ${first} cannot be read: ${noHistory}.`, fix)]
}

/** For `ferry doctor`: what the indexer asks of any chain. That is a fresh head, a final block, and events from `index.from` on. */
export async function diagnoseIndexing(chain: Chain): Promise<Diagnosis[]> {
  const { number } = await chain.head(0)
  const [diagnoses, noFinal, madeAt] = await Promise.all([
    checkBlocks(chain, number),
    failureOf(chain.finality(0)),
    chain.source.timeOf(number),
  ])
  if (noFinal) {
    const fix = `Set chains.${chain.name}.blocks.reorgPeriod to a number of blocks.`
    diagnoses.push(
      problem('finality', `The RPC gives no ${chain.config.reorgPeriod} block: ${noFinal}.`, fix),
    )
  }
  const ageMs = madeAt === undefined ? 0 : systemClock.now() - madeAt
  if (ageMs > STALE_HEAD_MS) {
    const fix =
      'Unless the chain makes blocks only on demand, its RPC has stalled or this host’s clock is wrong.'
    diagnoses.push(warning('head', `Its newest block is ${duration(ageMs)} old.`, fix))
  }
  return diagnoses
}
