import { startServer } from '../../http.ts'
import type { Cluster } from '../cluster.ts'
import { addressOf, configOf, flag, invalid, listOf, oneOf, transactionOf } from '../rpc/params.ts'
import { jsonRpcListener, type Methods, sendJson } from '../rpc/server.ts'

const LEVELS = ['Min', 'Low', 'Medium', 'High', 'VeryHigh', 'UnsafeMax'] as const
const ENCODINGS = ['Base58', 'Base64', 'base58', 'base64'] as const
const MAX_ACCOUNT_KEYS = 500

type Level = (typeof LEVELS)[number]

export interface Helius {
  /** With an API key, which each request needs. */
  url: string
  apiKey: string
  /** Micro-lamports for each compute unit. Like Helius's own, they need not be whole. */
  fees: Record<Level, number>
  /** The level of each estimate that it has given. */
  asked: Level[]
}

const METHODS: Methods<Helius> = {
  getPriorityFeeEstimate({ fees, asked }, [request]) {
    const { transaction, accountKeys, options } = configOf(request)
    const { transactionEncoding, priorityLevel, recommended } = configOf(options)
    if (!transaction === !accountKeys) throw invalid('Provide either transaction or accountKeys.')
    if (accountKeys) listOf(accountKeys, MAX_ACCOUNT_KEYS, addressOf)
    else
      transactionOf(transaction, { encoding: oneOf(transactionEncoding, ENCODINGS, 'Base58').toLowerCase() })
    // The recommended fee is the median.
    const level = flag(recommended) ? 'Medium' : oneOf(priorityLevel, LEVELS, 'Medium')
    asked.push(level)
    return { priorityFeeEstimate: fees[level] }
  },
}

/** A stand-in for the priority fee API, from Helius's documentation. It stops with the cluster. */
export async function startHelius(cluster: Cluster): Promise<Helius> {
  const apiKey = 'devnet-helius-api-key'
  const server = await startServer(
    jsonRpcListener(METHODS, (request, response): Helius | undefined => {
      if (new URL(request.url ?? '', 'http://localhost').searchParams.get('api-key') === apiKey) return helius
      sendJson(response, 401, {
        jsonrpc: '2.0',
        error: { code: -32401, message: 'missing api key' },
        id: null,
      })
      return undefined
    }),
  )
  const fees = { Min: 0, Low: 1_000, Medium: 10_000.5, High: 100_000, VeryHigh: 1_000_000, UnsafeMax: 5e10 }
  const helius: Helius = { url: `${server.url}/?api-key=${apiKey}`, apiKey, fees, asked: [] }
  cluster.services.push(server)
  return helius
}
