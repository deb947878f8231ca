import type { DryRunReport } from '../../../server/api/v1/cost-types.ts'
import type { ChainReport, MessageCount, Status } from '../../../server/api/v1/types.ts'
import { amount, duration, timeLeft } from '../../../support/format.ts'
import { sum } from '../../../support/numbers.ts'
import { route, table } from '../../terminal/format.ts'

function dryRunLines(
  { chains, missed, unknown = [] }: DryRunReport,
  reports: readonly ChainReport[],
): string[] {
  const rows = chains.map(({ name, first, leadSeconds, cost, later, missed, unknown = 0 }) => {
    const token = reports.find((report) => report.name === name)?.nativeToken
    const lead = leadSeconds === undefined ? '' : `${leadSeconds.toFixed(1)} s`
    return [
      name,
      `${first}`,
      lead,
      token && first > 0 ? amount(BigInt(cost), token) : '',
      `${later}`,
      `${missed}`,
      `${unknown}`,
    ]
  })
  const misses = missed.map(({ id, origin, destination, reason, detail }) => [
    id,
    route(origin, destination),
    reason,
    detail,
  ])
  const doubts = unknown.map(({ id, origin, destination, detail }) => [
    id,
    route(origin, destination),
    detail,
  ])
  const unlisted = (count: number): string[] =>
    count > 0 ? [`GET /v1/dry-run lists the ${count} before these.`] : []
  return [
    '',
    'This is a dry run: nothing is sent. Of the deliveries that others made:',
    ...table([
      ['DESTINATION', 'READY FIRST', 'MEAN LEAD', 'ESTIMATED COST', 'READY LATER', 'MISSED', 'CANNOT TELL'],
      ...rows,
    ]),
    ...section(['MISSED', 'ROUTE', 'REASON', 'DETAIL'], misses),
    ...unlisted(sum(chains.map((chain) => chain.missed)) - missed.length),
    ...section(['CANNOT TELL', 'ROUTE', 'WHY'], doubts),
    ...unlisted(sum(chains.map((chain) => chain.unknown ?? 0)) - unknown.length),
  ]
}

const UNDELIVERED = ['pending', 'waiting', 'ready', 'submitted', 'parked']

const countOf = (counts: readonly MessageCount[], states: readonly string[]): number =>
  sum(counts.filter(({ state }) => states.includes(state)).map(({ count }) => count))

const ageOf = (at: number | undefined, now: number): string =>
  at === undefined ? '' : `${duration(now - at)} ago`

function chainRow(
  { name, health, paused, head, headAt, lag, counts, runwaySeconds }: ChainReport,
  now: number,
): string[] {
  return [
    name,
    paused ? `${health}, paused` : health,
    `${head ?? ''}`,
    `${lag ?? ''}`,
    `${countOf(counts, UNDELIVERED)}`,
    ageOf(headAt, now),
    runwaySeconds === undefined ? '' : timeLeft(runwaySeconds * 1_000),
  ]
}

function laneRows({ name, lanes, nativeToken }: ChainReport, now: number): string[][] {
  return lanes.map(({ signer, balance, balanceAt, inFlight }) => [
    name,
    signer,
    balance ? amount(BigInt(balance), nativeToken) : '',
    `${inFlight}`,
    ageOf(balanceAt, now),
  ])
}

function spendRows({ name, spend, nativeToken }: ChainReport): string[][] {
  const { today = '0', reserved = '0', perDay } = spend ?? {}
  if (perDay === undefined && reserved === '0') return []
  const shown = (value: string): string => amount(BigInt(value), nativeToken)
  return [[name, shown(today), perDay === undefined ? 'none' : shown(perDay), shown(reserved)]]
}

const leaseRow = ({ name, leases }: ChainReport): string[] => [
  name,
  leases.indexer ?? 'none',
  leases.submitter ?? 'none',
]

function noticesOf({ name, backfill, unreadable, gaps }: ChainReport): string[] {
  return [
    ...backfill.map(({ from, to }) => `${name}: blocks ${from} to ${to} are still to be read.`),
    ...unreadable.map(({ from, to }) => `${name}: no endpoint has blocks ${from} to ${to}.`),
    ...gaps.map(
      ({ sequence, from, to }) =>
        `${name}: ${sequence} ${from} to ${to} is missing, and is being looked for.`,
    ),
  ]
}

const section = (heading: string[], rows: string[][]): string[] =>
  rows.length > 0 ? ['', ...table([heading, ...rows])] : []

export function statusLines(
  { now, chains, counts, delivered, replicas, dryRun }: Status,
  problems: readonly string[],
): string[] {
  const remarks = [
    ...chains.flatMap(noticesOf).map((line) => `notice: ${line}`),
    ...problems.map((line) => `problem: ${line}`),
  ]
  return [
    ...table([
      ['CHAIN', 'HEALTH', 'HEAD', 'LAG', 'TO DELIVER', 'HEAD READ', 'FUNDS LAST'],
      ...chains.map((chain) => chainRow(chain, now)),
    ]),
    ...section(
      ['CHAIN', 'SIGNER', 'BALANCE', 'IN FLIGHT', 'BALANCE READ'],
      chains.flatMap((chain) => laneRows(chain, now)),
    ),
    ...section(['CHAIN', 'SPENT TODAY', 'DAILY LIMIT', 'RESERVED'], chains.flatMap(spendRows)),
    ...section(
      ['STATE', 'REASON', 'MESSAGES'],
      counts.map(({ state, reason = '', count }) => [state, reason, `${count}`]),
    ),
    ...(delivered ? [`${delivered} delivered in all, pruned messages included.`] : []),
    ...section(
      ['REPLICA', 'ROLES'],
      replicas.map(({ id, roles }) => [id, roles.join(', ')]),
    ),
    ...section(['CHAIN', 'INDEXER', 'SUBMITTER'], replicas.length > 1 ? chains.map(leaseRow) : []),
    ...(dryRun ? dryRunLines(dryRun, chains) : []),
    ...(remarks.length > 0 ? ['', ...remarks] : []),
  ]
}
