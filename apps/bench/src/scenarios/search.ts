// 100,000 transfers are written through Ferry's store. A replica with only the `api` role is then asked each question
// 11 times.
import { deepStrictEqual, ok } from 'node:assert'
import { hash } from 'node:crypto'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { type RedisServer, tempFolder, waitFor } from '@ferry/devnet'
import { firstCursor } from '../../../relayer/src/core/indexing/cursors.ts'
import type { Change, Envelope, MessageRecord } from '../../../relayer/src/core/record.ts'
import { transferFacts } from '../../../relayer/src/core/transfers.ts'
import { Transitions } from '../../../relayer/src/core/transitions.ts'
import type { MessagePage } from '../../../relayer/src/server/api/v1/types.ts'
import { Store } from '../../../relayer/src/store/store.ts'
import { chunk } from '../../../relayer/src/support/collections.ts'
import { figure, median, type Row } from '../report.ts'
import { type BenchOptions, scaled, type Testbed, withTestbed } from '../testbed.ts'

type Hex = Envelope['id']

const STORED = 100_000
const PER_WRITE = 200
const REQUESTS = 11
const PAGE = 50
const TARGET_MS = 100
/** The oldest transfers are one wallet's, and are unpaid. The next as many are on the quiet route. */
const FEW = 11
const [BUSY, QUIET] = ['USDC/busy', 'USDC/quiet']

const hashOf = (name: string): Hex => `0x${hash('sha256', name, 'hex')}`
const accountOf = (name: string): Hex => `0x${'00'.repeat(12)}${hashOf(name).slice(-40)}`
const walletOf = (nonce: number, end: 'from' | 'to'): Hex => accountOf(`${end} ${nonce < FEW ? 0 : nonce}`)

function transfer({ origin, destination }: Testbed, nonce: number): Envelope {
  const route = nonce >= FEW && nonce < 2 * FEW ? QUIET : BUSY
  return {
    id: hashOf(`message ${nonce}`),
    protocol: 'hyperlane',
    originDomain: origin.domainId,
    destinationDomain: destination.domainId,
    nonce,
    sender: accountOf(`${route} ${origin.name}`),
    recipient: accountOf(`${route} ${destination.name}`),
    payload: `0x${'00'.repeat(77)}${walletOf(nonce, 'to').slice(2)}${nonce.toString(16).padStart(64, '0')}`,
    bodyOffset: 77,
    block: 1,
    transaction: hashOf(`transaction ${nonce}`),
    logIndex: 0,
  }
}

function writeRoutes({ origin, destination }: Testbed): string {
  const registry = tempFolder('registry')
  for (const folder of ['chains', 'deployments/warp_routes/USDC'])
    mkdirSync(join(registry, folder), { recursive: true })
  for (const id of [BUSY, QUIET]) {
    const tokens = [origin, destination].map(({ name }) => ({
      chainName: name,
      addressOrDenom: `0x${accountOf(`${id} ${name}`).slice(-40)}`,
      symbol: 'USDC',
      decimals: 6,
    }))
    writeFileSync(join(registry, `deployments/warp_routes/${id}-config.yaml`), JSON.stringify({ tokens }))
  }
  return registry
}

/** Through Ferry's own store, since chains would take an hour to carry them. */
async function storeTransfers(testbed: Testbed, { port }: RedisServer, count: number): Promise<void> {
  const store = new Store({ kind: 'tcp', host: '127.0.0.1', port, database: 0, tls: false }, 'ferry', 'bench')
  const { domainId } = testbed.origin
  const transitions = new Transitions(1)
  const settle = (record: MessageRecord): Change =>
    record.message.nonce < FEW
      ? transitions.waiting(record, { reason: 'gas-unpaid', detail: '', remedy: '', retry: 'never' })
      : transitions.final(record)
  try {
    await waitFor('Redis', async () => !(await store.problem()))
    const lease = await waitFor('the lease', () => store.leases.acquire('indexer', domainId))
    const cursor = { ...firstCursor('', 0, 1, { number: 1 }), backfill: [] }
    for (const nonces of chunk([...Array(count).keys()], PER_WRITE)) {
      const messages = nonces.map((nonce) => ({ message: transfer(testbed, nonce), app: 'Unknown' }))
      await store.index(domainId).write(lease, { cursor, messages })
      const records = await store.messages.getMany(messages.map(({ message }) => message.id))
      await store.accounts.addFacts(
        records.map((record) => ({
          record,
          facts: transferFacts(record, walletOf(record.message.nonce, 'from')),
        })),
      )
      await store.messages.write(records.map(settle))
    }
    await lease.release()
  } finally {
    store.close()
  }
}

async function measure(testbed: Testbed, count: number): Promise<Row[]> {
  const redis = await testbed.devnet.startRedis()
  await storeTransfers(testbed, redis, count)
  const ferry = await testbed.launchFerry({
    redisUrl: redis.url,
    roles: 'api',
    registry: writeRoutes(testbed),
  })
  const searches: [name: string, query: string, matches: number][] = [
    ['the wallet that received the oldest 11', `account=${walletOf(0, 'to')}`, FEW],
    ['the wallet that sent them', `account=${walletOf(0, 'from')}`, FEW],
    ['a wallet with none', `account=${accountOf('nobody')}`, 0],
    ['a route with 11 old ones', `route=${QUIET}`, FEW],
    ['a route with all the others', `route=${BUSY}`, PAGE],
    ['its 11 that wait', `route=${BUSY}&state=waiting`, FEW],
  ]
  const rows: Row[] = []
  for (const [name, query, matches] of searches) {
    const times: number[] = []
    for (let request = 0; request < REQUESTS; request++) {
      const startedAt = performance.now()
      const { body } = await ferry.get<MessagePage>(`/v1/messages?limit=${PAGE}&${query}`)
      times.push(performance.now() - startedAt)
      deepStrictEqual(body.messages.length, matches, query)
      ok(
        body.messages.every((message) => message.transfer?.from),
        query,
      )
    }
    rows.push({
      measure: `First page among ${figure(count)} stored transfers, for ${name}, median, ms`,
      ferry: figure(median(times)),
      target: { text: `at most ${TARGET_MS}`, met: median(times) <= TARGET_MS },
    })
  }
  await ferry.stop()
  return rows
}

export async function* search(options: BenchOptions): AsyncGenerator<Row> {
  const count = Math.max(2 * FEW + PAGE, scaled(STORED, options))
  yield* await withTestbed(options, (testbed) => measure(testbed, count))
}
