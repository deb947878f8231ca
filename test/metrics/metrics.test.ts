import { readFileSync } from 'node:fs'
import { reservePort, startDevnet, startProxy } from '@ferry/devnet'
import { formatEther } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { alerts, dashboards } from '../deploy/files.ts'
import { reaches } from '../support/records.ts'
import { startPrometheus } from './prometheus.ts'
import { ABSENT, CONSTANT_LABELS, OBSERVED, RUST_METRICS, SHORT_SIGNER } from './rust-metrics.ts'

const PAID_GAS = 300_000n
const PAID_MESSAGES = 3
const GRAFANA_VARIABLES = { $job: 'ferry', $chain: '.*', $__rate_interval: '5m', $__range: '5m' }

let devnet
let alpha
let beta
let redis
let prometheus
/** `worker` has every role. `observer` only serves the API, and reaches alpha through a proxy that counts. */
let worker
let observer
let proxy
let newest

const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 200 })
const reading = (ferry, name, labels) => eventually(async () => (await ferry.metrics()).sum(name, labels))
const sendPaid = () => alpha.dispatch({ to: beta, gas: PAID_GAS })

beforeAll(async () => {
  const ports = [await reservePort(), await reservePort()]
  prometheus = await startPrometheus(ports)
  devnet = await startDevnet()
  ;({ alpha, beta } = devnet)
  ;[redis, proxy] = await Promise.all([devnet.startRedis(), startProxy(alpha.url)])
  const reverting = await beta.deploySwitchableRecipient(await devnet.multisigIsm(beta, 'merkleRoot'))
  await reverting.write('revertWith', ['not yet'])
  const config = {
    redisUrl: redis.url,
    metricAppContexts: [{ name: 'warp', matchingList: [{ recipientAddress: reverting.address }] }],
    gasPaymentEnforcement: [{ type: 'minimum', payment: 1 }],
    chains: { beta: { spendLimit: { perDay: `${10n ** 21n}` } } },
  }
  const observing = { roles: 'api', chains: { ...config.chains, alpha: { customRpcUrls: proxy.url } } }
  ;[worker, observer] = await Promise.all([
    devnet.startFerry({ config: { ...config, metricsPort: ports[0] } }),
    devnet.startFerry({ config: { ...config, ...observing, metricsPort: ports[1] } }),
  ])

  const unpaid = await alpha.dispatch({ to: beta })
  const stuck = await alpha.dispatch({ to: beta, recipient: reverting, gas: PAID_GAS })
  for (const to of [777, 778]) await alpha.dispatch({ to, leaf: false })
  const paid = []
  while (paid.length < PAID_MESSAGES) paid.push(await sendPaid())
  newest = paid.at(-1)
  await Promise.all([
    reaches(worker, unpaid, 'waiting', 'gas-unpaid'),
    reaches(worker, stuck, 'waiting', 'delivery-reverts'),
    ...paid.map((message) => reaches(worker, message, 'final')),
  ])
})
afterAll(() => Promise.all([prometheus?.child.kill(), proxy?.stop(), devnet?.stop()]))

describe('/metrics', () => {
  test("has the Rust relayer's names, types, labels and label values, and no other hyperlane_ metric", async () => {
    const names = Object.keys(RUST_METRICS).map((name) => `hyperlane_${name}`)
    let metrics
    await eventually(async () => {
      metrics = await worker.metrics()
      return new Set(metrics.samples.map(({ name }) => name).filter((name) => name.startsWith('hyperlane_')))
    }).toEqual(new Set(names))
    for (const [name, [type, own]] of Object.entries(RUST_METRICS)) {
      expect(metrics.text).toContain(`# TYPE hyperlane_${name} ${type}\n`)
      const patterns = Object.entries({ ...own, ...(name.startsWith('lander_') ? {} : CONSTANT_LABELS) })
      const expected = Object.fromEntries(
        patterns.map(([label, text]) => [label, expect.stringMatching(text)]),
      )
      for (const { labels } of metrics.find(`hyperlane_${name}`)) expect(labels, name).toEqual(expected)
    }
  })

  test('has each series and label value that a real Rust relayer showed, or the docs say why not', async () => {
    const page = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8')
    const signer = devnet.relayer.address.toLowerCase().replace(/(?<=^.{6}).*(?=.{4}$)/, '…')
    // No message of this run waits for these. A unit test holds the page's table to the code.
    const retries = ['Retry(Awaiting validator signatures)', 'Retry(Gas payment requirement not met)']
    for (const retry of retries) expect(page('monitoring')).toContain(`| \`${retry}\` |`)
    const wanted = Object.entries(OBSERVED).flatMap(([name, labels]) =>
      Object.entries(labels).flatMap(([label, values]) =>
        values
          .filter((value) => !retries.includes(value))
          .map((value) => [`hyperlane_${name}`, { [label]: value === SHORT_SIGNER ? signer : value }]),
      ),
    )
    await eventually(async () => {
      const metrics = await worker.metrics()
      return wanted.filter(([name, labels]) => metrics.find(name, labels).length === 0)
    }).toEqual([])
    for (const [name, labels] of Object.entries(OBSERVED))
      expect(Object.keys(RUST_METRICS[name][1]).sort(), name).toEqual(Object.keys(labels).sort())
    expect(ABSENT.filter((name) => !page('migrating').includes(`\`${name}\``))).toEqual([])
  })

  test.each(['worker', 'observer'])("the %s's gauges agree with the chains", async (which) => {
    const ferry = { worker, observer }[which]
    const queue = (operation_status, app_context) =>
      reading(ferry, 'hyperlane_submitter_queue_length', { remote: 'beta', operation_status, app_context })
    await queue('Retry(GasPaymentNotFound)', 'Unknown').toBe(1)
    await queue('Retry(Error estimating costs for process call)', 'warp').toBe(1)
    await reading(ferry, 'ferry_messages', { state: 'final' }).toBe(PAID_MESSAGES)
    await reading(ferry, 'ferry_messages', { state: 'skipped', destination: 'other' }).toBe(2)
    await reading(ferry, 'ferry_oldest_waiting_seconds', { reason: 'gas-unpaid' }).toBeGreaterThan(0)

    const ids = { chain: 'beta', chain_id: `${beta.chainId}`, domain_id: `${beta.domainId}` }
    await reading(ferry, 'hyperlane_chain_config_info', ids).toBe(1)

    const origin = { origin: 'alpha' }
    await reading(ferry, 'hyperlane_last_known_message_nonce', { ...origin, phase: 'db_loader_loop' }).toBe(
      newest.nonce,
    )
    await reading(ferry, 'hyperlane_latest_tree_insertion_index', origin).toBe(newest.leafIndex)
    await reading(ferry, 'hyperlane_cursor_max_sequence', {
      chain: 'alpha',
      event_type: 'hyperlane_message',
    }).toBe(newest.nonce)
    await reading(ferry, 'hyperlane_block_height', { chain: 'beta' }).toBe(await beta.blockNumber())

    const sent = Number(await beta.rpc('eth_getTransactionCount', [devnet.relayer.address, 'latest']))
    const lane = { destination: 'beta', signer: devnet.relayer.address.toLowerCase() }
    await reading(ferry, 'hyperlane_lander_upper_nonce', lane).toBe(sent)
    await reading(ferry, 'hyperlane_lander_finalized_nonce', lane).toBe(sent - 1)
    const { baseFeePerGas } = await beta.rpc('eth_getBlockByNumber', ['latest', false])
    await reading(ferry, 'hyperlane_gas_price', { chain: 'beta' }).toBe(Number(baseFeePerGas))
    const wallet = { chain: 'alpha', wallet_address: devnet.relayer.address.slice(2).toLowerCase() }
    await reading(ferry, 'hyperlane_wallet_balance', wallet).toBe(
      Number(formatEther(await alpha.balance(devnet.relayer))),
    )

    await reading(ferry, 'ferry_replicas', { role: 'api' }).toBe(2)
    await reading(ferry, 'ferry_lease_taken').toBe(4)
    await reading(ferry, 'ferry_lease_held').toBe(ferry === worker ? 4 : 0)
  })

  test('the counters agree with the chains, and only on the replica that did the work', async () => {
    const metrics = await worker.metrics()
    expect(metrics.sum('hyperlane_messages_processed_count', { origin: 'alpha', remote: 'beta' })).toBe(
      PAID_MESSAGES,
    )
    expect((await observer.metrics()).sum('hyperlane_messages_processed_count')).toBe(0)
    expect(metrics.sum('ferry_delivery_seconds_count', { stage: 'total' })).toBe(PAID_MESSAGES)
    expect(metrics.sum('hyperlane_contract_sync_stored_events', { data_type: 'gas_payments' })).toBe(
      PAID_MESSAGES + 1,
    )

    expect(metrics.sum('ferry_gas_paid_total')).toBe(Number(PAID_GAS) * PAID_MESSAGES)
    const price = Number(formatEther(await alpha.quoteGas(beta, PAID_GAS)))
    expect(metrics.sum('ferry_paid_tokens_total')).toBeCloseTo(price * PAID_MESSAGES, 12)
    const fees = Number(
      formatEther((await alpha.balance(devnet.relayer)) - (await beta.balance(devnet.relayer))),
    )
    expect(metrics.sum('ferry_transaction_fee_tokens_total') / fees).toBeCloseTo(1, 9)
    expect(metrics.sum('ferry_spent_tokens_total') / fees).toBeCloseTo(1, 3)
    expect((await observer.metrics()).sum('hyperlane_request_count', { chain: 'alpha' })).toBe(proxy.count())
  })

  test("lists the default ISM's validators and the app's", async () => {
    const validators = devnet.validators.map(({ address }) => address.toLowerCase()).sort()
    for (const app_context of ['default_ism', 'warp'])
      await eventually(async () => {
        const found = (await worker.metrics()).find('hyperlane_observed_validator_latest_index', {
          origin: 'alpha',
          app_context,
        })
        return {
          validators: found.map(({ labels }) => labels.validator).sort(),
          highest: Math.max(...found.map(({ value }) => value)),
        }
      }).toEqual({ validators, highest: newest.leafIndex })
  })

  test('a scrape makes no RPC call', async () => {
    const before = proxy.count()
    await Promise.all(Array.from({ length: 10 }, () => observer.metrics()))
    expect(before).toBeGreaterThan(0)
    expect(proxy.count()).toBe(before)
  })
})

describe('a real Prometheus', () => {
  const fill = (text) => text.replace(/\$\w+/g, (name) => GRAFANA_VARIABLES[name] ?? name)

  test('has data for every dashboard query, with the labels of its legend', async () => {
    // A rate needs work between two scrapes.
    await eventually(() => prometheus.query('ferry_gas_paid_total')).not.toEqual([])
    await reaches(worker, await sendPaid(), 'final')
    const targets = dashboards.flatMap(({ panels }) => panels.flatMap((panel) => panel.targets))
    const hasData = async ({ expr, legendFormat }) => {
      const series = await prometheus.query(fill(expr))
      const printed = [...legendFormat.matchAll(/\{\{(\w+)\}\}/g)].map(([, label]) => label)
      return series.length > 0 && series.every(({ labels }) => printed.every((label) => label in labels))
    }
    await eventually(async () => {
      const answered = await Promise.all(targets.map(hasData))
      return targets.filter((_, at) => !answered[at])
    }).toEqual([])
    expect(targets.length).toBeGreaterThan(30)
  })

  test("has values for the dashboards' variables", async () => {
    const variables = dashboards.flatMap(({ templating }) =>
      templating.list.filter(({ type }) => type === 'query'),
    )
    for (const { name, query } of variables) {
      const [, selector, label] = /^label_values\((.*), (\w+)\)$/.exec(fill(query))
      const values = await prometheus.api(`label/${label}/values`, { 'match[]': selector })
      expect(values).toEqual({ job: ['ferry'], chain: ['alpha', 'beta'] }[name])
    }
  })

  test('has every metric and label that an alert selects, and evaluates each rule', async () => {
    for (const { expr } of alerts)
      for (const [, name, matchers = ''] of expr.matchAll(/\b((?:ferry|hyperlane)_\w+)(\{[^}]*\})?/g)) {
        const labels = [...matchers.matchAll(/(\w+)[=!]/g)].map(([, label]) => `${label}!=""`)
        await eventually(() => prometheus.query(`${name}{${labels}}`)).not.toEqual([])
      }
    await eventually(async () => {
      const { groups } = await prometheus.api('rules')
      return groups.flatMap(({ rules }) => rules.map(({ health }) => health))
    }).toEqual(alerts.map(() => 'ok'))
  })
})

describe('when something fails', () => {
  test("a validator's reorg flag shows, and its alert fires", async () => {
    const [validator] = devnet.validators
    validator.behave('reorg-flag')
    const labels = { origin: 'alpha', validator: validator.address.toLowerCase() }
    // Only a build reads the flag.
    await eventually(async () => {
      await worker.post('/message_retry', [{ origindomain: alpha.domainId }])
      return (await worker.metrics()).sum('ferry_validator_reorg_flag', labels)
    }).toBe(1)
    await eventually(() => prometheus.query('ALERTS{alertname="FerryValidatorReorgFlag"}')).toMatchObject([
      { labels: { ...labels, alertstate: 'firing' } },
    ])
  })

  test('the other replica reports vacant leases, and still the backlog', async () => {
    await worker.stop()
    await reading(observer, 'ferry_lease_taken').toBe(0)
    await reading(observer, 'ferry_replicas', { role: 'worker' }).toBe(0)
    await reading(observer, 'ferry_messages', { reason: 'gas-unpaid' }).toBe(1)
  })

  test.each([
    ['hangs', () => redis.freeze(), () => redis.thaw()],
    ['is gone', () => redis.kill(), () => redis.start()],
  ])('a scrape answers while Redis %s, without the gauges that it holds', async (_, fail, repair) => {
    await fail()
    await reading(observer, 'ferry_redis_up').toBe(0)
    const metrics = await observer.metrics()
    expect(metrics.sum('hyperlane_request_count')).toBeGreaterThan(0)
    for (const name of ['ferry_messages', 'ferry_replica_configs', 'hyperlane_wallet_balance'])
      expect(metrics.sum(name), name).toBeUndefined()
    await repair()
    await reading(observer, 'ferry_messages', { reason: 'gas-unpaid' }).toBe(1)
  })
})
