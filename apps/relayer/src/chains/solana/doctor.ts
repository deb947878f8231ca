import type { ChainDoctor } from '../../core/chain-driver.ts'
import { type Diagnosis, ok, problem, warning } from '../../core/diagnosis.ts'
import { errorText } from '../../support/text.ts'
import { checkBalances, checkEndpoints } from '../rpc/doctor.ts'
import type { SolanaChain } from './chain.ts'
import { readCounters } from './entries/accounts.ts'
import { newestByNumber } from './entries/lookup.ts'
import { type LedgerReadOptions, listSignatures } from './entries/signatures.ts'
import { readTransaction } from './entries/transactions.ts'
import { BASE58_IDS } from './ids.ts'
import { lamportsReply } from './replies.ts'
import type { Sequence } from './sequences.ts'

const FINALIZED: LedgerReadOptions = { commitment: 'finalized' }
/** Each delivery makes an account of this size, whose rent is most of its cost. */
const DELIVERY_ACCOUNT_BYTES = 57

/** Why the newest transaction of a counter cannot be read; `undefined` if it can. */
async function historyFault(
  chain: SolanaChain,
  { counter }: Sequence,
  count: number,
): Promise<string | undefined> {
  const [newest] = await listSignatures(chain, counter, FINALIZED, { limit: 1 })
  if (!newest) return count > 0 ? 'it lists no transaction of the mailbox' : undefined
  return (await readTransaction(chain, newest.signature, FINALIZED, true))
    ? undefined
    : 'it lacks a transaction that it lists'
}

async function lookupFault(
  chain: SolanaChain,
  sequence: Sequence,
  count: number,
): Promise<string | undefined> {
  const found = await newestByNumber(chain, sequence, { start: 0, end: 1 }, FINALIZED)
  return found.length === 0 && count > 0 ? 'it does not find the first message' : undefined
}

/** The indexer has two ways to find a message. It needs one, and each makes up for the other's holes. */
async function checkIndexing(chain: SolanaChain): Promise<Diagnosis[]> {
  const key = `chains.${chain.name}`
  const { value } = await readCounters(chain, await chain.source.sequences(), FINALIZED)
  const messages = value.find(({ sequence }) => sequence.holds === 'messages')
  if (!messages) return []
  const [noHistory, noLookups] = await Promise.all(
    [historyFault, lookupFault].map((fault) =>
      fault(chain, messages.sequence, messages.count).catch(errorText),
    ),
  )
  const history = `Transaction history cannot be read: ${noHistory}.`
  const lookups = `getProgramAccounts cannot be used: ${noLookups}.`
  const fix = `Add an endpoint that serves it to ${key}.rpcUrls.`
  if (noHistory && noLookups)
    return [
      problem(
        'logs',
        `No message can be found. ${history} ${lookups}`,
        `Add an endpoint that serves either to ${key}.rpcUrls.`,
      ),
    ]
  if (noHistory) return [warning('logs', `${history} So each message takes a slow getProgramAccounts.`, fix)]
  if (noLookups)
    return [warning('logs', `${lookups} So a message that the history lacks cannot be found.`, fix)]
  return [ok('logs', 'Messages can be found in transaction history, and by getProgramAccounts.')]
}

/** Whether each key can pay for deliveries. */
async function checkSigners(chain: SolanaChain): Promise<Diagnosis[]> {
  const rent = await chain.request(
    'getMinimumBalanceForRentExemption',
    [DELIVERY_ACCOUNT_BYTES],
    lamportsReply,
  )
  // The payer must itself keep nearly as much to stay exempt from rent.
  return checkBalances(chain, BASE58_IDS, { each: rent, kept: rent })
}

export function solanaDoctor(chain: SolanaChain): ChainDoctor {
  return {
    endpoints: () => checkEndpoints(chain, ({ height }) => `is at slot ${height}`),
    indexing: () => checkIndexing(chain),
    signers: () => checkSigners(chain),
  }
}
