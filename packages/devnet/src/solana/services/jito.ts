import { startServer } from '../../http.ts'
import type { Cluster } from '../cluster.ts'
import { pubkey } from '../keys.ts'
import type { Ledger } from '../ledger/ledger.ts'
import { hasValidSignatures, type Transaction, writableKeys } from '../ledger/transaction.ts'
import { configOf, invalid, transactionOf } from '../rpc/params.ts'
import { jsonRpcListener, type Methods } from '../rpc/server.ts'

export const JITO_TIP_ACCOUNTS: readonly string[] = [
  '96gYZGLnJYVFmbjzopPSU6QiEV5fGqZNyN9nmNhvrZU5',
  'HFqU5x63VTqvQss8hp11i4wVV8bD44PvwucfZ2bU7gRe',
  'Cw8CFyM9FkoMi7K7Crf6HNQqf4uEMzpKw6QNghXLvLkY',
  'ADaUMid9yfUytqMBgopwjb2DTLSokTSzL1zt6iGPaS49',
  'DfXygSm4jCyNCybVYYK6DwvWqjKee8pbDmJGcLWNDXjh',
  'ADuUkR4vqLUMWXxW9gh6D6L8pMSawimctcNZ5pGwDcEt',
  'DttWaMuVvTiduZRnguLF7jNxTgiMBZ1hyAumKUiL2KRL',
  '3AVi9Tg9Uo68tJfuvoKvqKNWKkC5wPdSSdeBnizKZ6jT',
]
const PATH = '/api/v1/transactions'
const MIN_TIP = 1_000n

export interface Jito {
  /** With `bundleOnly=true`, under which a transaction needs a tip, and does not land if it fails. */
  url: string
  /** Every transaction that it accepted, with the tip that it would pay. */
  received: (Transaction & { tip: bigint })[]
}

interface Request {
  ledger: Ledger
  bundleOnly: boolean
  received: Jito['received']
}

const METHODS: Methods<Request> = {
  sendTransaction({ ledger, bundleOnly, received }, [encoded, options]) {
    const transaction = transactionOf(encoded, configOf(options))
    // Tip accounts that come from a lookup table do not count.
    const tipped = writableKeys(transaction.message).filter((key) => JITO_TIP_ACCOUNTS.includes(key))
    if (bundleOnly && tipped.length === 0) throw invalid('A bundle must write to a tip account.')
    const { err, written } = ledger.simulate(transaction, ledger.head)
    const gains = tipped.map((key) => (written.get(key)?.lamports ?? 0n) - ledger.vm.balance(key))
    const tip = err ? 0n : gains.reduce((total, gain) => total + gain, 0n)
    received.push({ ...transaction, tip })
    if (hasValidSignatures(transaction) && (!bundleOnly || tip >= MIN_TIP)) ledger.execute(transaction)
    return transaction.signature
  },
}

/** A stand-in for the block engine's `sendTransaction`, from Jito's documentation. It stops with the cluster. */
export async function startJito(cluster: Cluster): Promise<Jito> {
  for (const account of JITO_TIP_ACCOUNTS) cluster.setBalance(pubkey(account))
  const received: Jito['received'] = []
  const server = await startServer(
    jsonRpcListener(METHODS, (request, response) => {
      const { pathname, searchParams } = new URL(request.url ?? '', 'http://localhost')
      if (pathname !== PATH) return void response.writeHead(404).end()
      return { ledger: cluster.ledger, bundleOnly: searchParams.get('bundleOnly') === 'true', received }
    }),
  )
  cluster.services.push(server)
  return { url: `${server.url}${PATH}?bundleOnly=true`, received }
}
