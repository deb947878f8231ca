import { startRedis } from '@ferry/devnet'
import fc from 'fast-check'
import { afterAll, beforeEach, expect, test, vi } from 'vitest'
import { AGENT, chain, KEY, loaded } from '../../apps/relayer/src/config/load.fixture.ts'
import { firstCursor } from '../../apps/relayer/src/core/indexing/cursors.ts'
import { screenRecord } from '../../apps/relayer/src/core/policy/screen.ts'
import { envelope, word } from '../../apps/relayer/src/core/record.fixture.ts'
import { MISSING_KEY } from '../../apps/relayer/src/core/sending/send-waits.ts'
import { Transitions } from '../../apps/relayer/src/core/transitions.ts'
import { Heartbeat } from '../../apps/relayer/src/engine/heartbeat.ts'
import { rejudge } from '../../apps/relayer/src/engine/rejudge.ts'
import { Database } from '../../apps/relayer/src/store/database.ts'
import { connect } from '../../apps/relayer/src/store/redis/connection.ts'
import { SharedTime } from '../../apps/relayer/src/store/replicas/shared-time.ts'
import { SteadyClock } from '../../apps/relayer/src/support/clock.ts'
import { indexWriterFor, openStore } from '../support/store.ts'

const server = await startRedis()
const redis = connect(
  { kind: 'tcp', host: '127.0.0.1', port: server.port, database: 0, tls: false },
  'queueing',
)
afterAll(() => {
  redis.disconnect()
  return server.kill()
})
beforeEach(() => redis.flushall().then(() => undefined))

const cursor = firstCursor('scope', 0, 1, { number: 1, hash: '0x01' })
const transitions = new Transitions(0)
const log = { warn: () => undefined, info: () => undefined }
const protocols = { all: [{ name: 'hyperlane' }], named: () => ({}) }

// Each message is held by one kind of setting, and the last by none.
const [FILTERED, FOREIGN, AWAITS_KEY, NEEDS_KEY] = [1, 2, 3, 4]
const MESSAGES = [FILTERED, FOREIGN, AWAITS_KEY, NEEDS_KEY, 5].map((nonce) =>
  envelope({
    nonce,
    id: `0x${`0${nonce}`.repeat(32)}`,
    recipient: word(`0${nonce}`),
    originDomain: nonce === FOREIGN ? 1 : 3,
  }),
)

/** A replica whose heartbeats and work the test takes one at a time. */
function replica(id, store, config) {
  const domains = config.chains.map(({ domainId }) => domainId)
  const network = { domains, chains: [], find: (domain) => domains.includes(domain) }
  const parts = {
    replica: id,
    config,
    log,
    store,
    network,
    protocols,
    transitions,
    loops: { statuses: () => [] },
  }
  const heartbeat = new Heartbeat(parts)
  const judge = (record) => {
    const screened = screenRecord(record, { ...parts, controls: () => store.controls.current }, transitions)
    const { nonce } = record.message
    if (screened) return screened
    if (config.chains[0].signers[0].key === KEY || (nonce !== AWAITS_KEY && nonce !== NEEDS_KEY))
      return transitions.ready(record, { to: '0x01', data: '0x' })
    const untrusted = { reason: 'untrusted-relayer', detail: '', remedy: '', retry: 'never' }
    return transitions.waiting(record, nonce === NEEDS_KEY ? MISSING_KEY : untrusted)
  }
  return {
    enter: () => heartbeat.enter(),
    beat: () => heartbeat.step(),
    rejudge: () => rejudge(2, parts, new AbortController().signal),
    async work() {
      const records = await store.messages.getMany(MESSAGES.map((message) => message.id))
      await store.messages.write(records.filter(({ state }) => state === 'pending').map(judge))
    },
    stop: () => store.deployment.checkOut(id),
  }
}

async function configOf({ filters, lacksOrigin, lacksKey }) {
  const blacklist = filters ? [{ recipientAddress: MESSAGES[0].recipient }] : []
  const files = { 'agent.json': { chains: { ...AGENT.chains, gamma: chain(3) }, blacklist } }
  const env = {
    HYP_RELAYCHAINS: lacksOrigin ? 'beta,gamma' : 'beta,gamma,alpha',
    HYP_DEFAULTSIGNER_KEY: lacksKey ? `0x${'12'.repeat(32)}` : KEY,
  }
  return (await loaded({ files, env })).config
}

/** Three places for replicas on an empty Redis that has indexed the messages. */
async function deployment() {
  const stores = await Promise.all([0, 1, 2].map((place) => openStore(server, `${place}`)))
  for (const store of stores) store.jobs.add = async () => undefined
  const write = await indexWriterFor(stores[0], 3, cursor)
  await write({ messages: MESSAGES.map((message) => ({ message, app: 'Unknown' })) })
  const running = new Map()
  return {
    store: stores[0],
    running,
    async start(place, config) {
      running.set(place, replica(`${place}`, stores[place], config))
      await running.get(place).enter()
      return running.get(place)
    },
    async stop(place) {
      await running.get(place)?.stop()
      running.delete(place)
    },
  }
}

test('after any overlap of configs, no message is held that the last one would send', async () => {
  const differences = [{}, { filters: true }, { lacksOrigin: true }, { lacksKey: true }]
  const configs = await Promise.all(differences.map(configOf))
  const { store, running, start, stop } = await deployment()
  const ids = MESSAGES.map(({ id }) => id)
  const action = fc.constantFrom('start', 'stop', 'beat', 'beat', 'rejudge', 'work', 'work', 'retry')
  const steps = fc.array(fc.tuple(action, fc.nat(2), fc.nat(3)), { minLength: 20, maxLength: 40 })
  const property = fc.asyncProperty(fc.integer({ min: 1, max: 3 }), steps, async (old, history) => {
    await start(1, configs[old])
    const last = await start(0, configs[0])
    for (const [step, place, config] of history) {
      if (step === 'retry') await store.messages.wake(ids, 'operator')
      else if (step !== 'start' && step !== 'stop') await running.get(place)?.[step]()
      else if (place > 0) {
        await stop(place)
        if (step === 'start') await start(place, configs[config])
      }
    }
    for (const place of [1, 2]) await stop(place)
    for (const step of ['beat', 'rejudge', 'work']) await last[step]()
    expect((await store.messages.getMany(ids)).map(({ state }) => state)).toEqual(ids.map(() => 'ready'))
  })
  await fc.assert(property, { seed: 1, numRuns: 40, endOnFailure: true })
})

test('a restart with the same config wakes nothing', async () => {
  const config = await configOf({ filters: true, lacksKey: true })
  const { store, start, stop } = await deployment()
  const old = await start(0, config)
  for (const step of ['beat', 'rejudge', 'work']) await old[step]()
  const revisions = async () =>
    (await store.messages.getMany(MESSAGES.map(({ id }) => id))).map(({ revision }) => revision)
  const before = await revisions()
  const next = await start(1, config)
  await stop(0)
  for (const step of ['beat', 'rejudge']) await next[step]()
  expect(await revisions()).toEqual(before)
})

test.each([{ filters: true }, { lacksOrigin: true }])(
  'history is read again for a pruned message that a passing replica with %o skipped',
  async (difference) => {
    const { store, start, stop } = await deployment()
    const lasting = await start(0, await configOf({}))
    await lasting.beat()
    const passing = await start(1, await configOf(difference))
    for (const step of ['beat', 'work']) await passing[step]()
    expect(await store.messages.prune([2], 0, 0)).toBe(1)
    const requestRescan = vi.fn()
    vi.spyOn(store, 'index').mockReturnValue({ requestRescan })
    await stop(1)
    await lasting.beat()
    expect(requestRescan).toHaveBeenCalledTimes(3)
  },
)

test("a dead replica's lease is not made longer by a step back of Redis's clock", async () => {
  await redis.set('{ferry}:lease:indexer:1', 'dead', 'PX', 600_000)
  expect(await (await openStore(server, 'next')).leases.acquire('indexer', 1)).toBeUndefined()
  expect(await redis.pttl('{ferry}:lease:indexer:1')).toBeLessThanOrEqual(5_000)
})

const HOUR_MS = 3_600_000
const NOON = Date.parse('2030-01-01T12:00Z')

function onHost(hours) {
  const clock = new SteadyClock({ now: () => NOON + hours * HOUR_MS, uptime: () => 0 })
  return {
    time: new SharedTime(new Database(redis, 'ferry'), clock),
    hours: () => Math.round((clock.now() - NOON) / HOUR_MS),
  }
}

test.each([
  ['behind a running replica takes its time', -13, true, 0],
  ['ahead of a running replica takes its time', 13, true, 0],
  ['alone does not go back', -13, false, 0],
  ['alone goes forward', 13, false, 13],
  ['alone leaves a wrong date behind', -1_000, false, -1_000],
])('a replica that starts %s', async (_, hostHours, isRunning, expected) => {
  const [first, next] = [onHost(0), onHost(hostHours)]
  await first.time.follow()
  if (isRunning) await redis.hset('{ferry}:replicas', 'first', '{}')
  await next.time.join()
  expect(next.hours()).toBe(expected)
})

test('replicas that meet with different times all take the latest', async () => {
  const replicas = [onHost(0), onHost(2), onHost(1)]
  for (const { time } of replicas.flatMap(() => replicas)) await time.follow()
  expect(replicas.map(({ hours }) => hours())).toEqual([2, 2, 2])
})
