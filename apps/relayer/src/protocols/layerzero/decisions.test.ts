import { addressToBytes32, encodeLzOptions } from '@ferry/codec'
import { describe, expect, test } from 'vitest'
import { newRecord } from '../../core/record.ts'
import { shallowAttestations } from './commit.ts'
import { demandsOf, totalValue } from './demands.ts'
import { admitCompose, admitComposed, composedFact, composeFact, composesOf, KEPT_COMPOSES } from './facts.ts'
import { deadDvn, dvnMismatch } from './faults.ts'
import { unproven } from './waits.ts'

const [A, B, C, X, Y, Z] = ['a', 'b', 'c', '1', '2', '3'].map((digit) => `0x${digit.repeat(40)}`)
const uln = (requiredDVNs, optionalDVNs = [], optionalDVNThreshold = 0) => ({
  confirmations: 5n,
  requiredDVNs,
  optionalDVNs,
  optionalDVNThreshold,
})
const side = (name, operators) => ({
  name,
  app: A,
  eid: 1,
  dvns: Object.entries(operators).map(([operator, address]) => ({ operator, address })),
})
const unnamed = { from: side('alpha', {}), to: side('beta', {}) }

describe('options', () => {
  test('legacy options ask for gas and a drop', () => {
    const demands = demandsOf(encodeLzOptions({ type: 2, gas: 7n, amount: 9n, receiver: A }))
    expect(demands).toMatchObject({ receive: { gas: 7n }, drops: [{ receiver: A, amount: 9n }] })
  })

  test('every kind of value counts against the budget', () => {
    const compose = { kind: 'compose', index: 3, gas: 1n, value: 10n }
    const drop = { kind: 'nativeDrop', amount: 100n, receiver: addressToBytes32(A) }
    const options = [{ kind: 'receive', gas: 1n, value: 1n }, compose, compose, drop, drop]
    expect(totalValue(demandsOf(encodeLzOptions({ type: 3, options })))).toBe(221n)
  })

  test('a drop to no EVM address, and unknown options, cannot be honoured', () => {
    const options = [{ kind: 'nativeDrop', amount: 1n, receiver: `0x${'f'.repeat(64)}` }]
    expect(demandsOf(encodeLzOptions({ type: 3, options }))).toBeUndefined()
    expect(demandsOf('0x000301000109')).toBeUndefined()
  })
})

describe('composes', () => {
  const factsOf = (...queued) =>
    Object.fromEntries(
      queued
        .map(([from, to, index], logIndex) => ({ from, to, index, block: 1, logIndex }))
        .map((compose) => [composeFact(compose), compose])
        .reverse(),
    )

  test("a stranger's are left out, and a composer's count only at an index in the options", () => {
    const facts = factsOf([X, Y, 1], [A, B, 0], [B, C, 1], [B, C, 2], [Y, Z, 1])
    expect(composesOf(facts, A, new Set([1]))).toMatchObject([{ from: A }, { from: B, index: 1 }])
  })

  /** The facts that the rules keep of these, for a packet to A. */
  function kept(facts) {
    const stored = new Map()
    for (const fact of facts) {
      const replaced = fact.admit(fact, stored, { recipient: addressToBytes32(A) })
      for (const name of replaced ?? []) stored.delete(name)
      if (replaced) stored.set(fact.name, fact.value)
    }
    return Object.fromEntries(stored)
  }
  const logsOf = ([from, to, index, message = '0x'], logIndex) => {
    const value = { from, to, index, message, block: 1, logIndex }
    return [
      { name: composeFact(value), value, admit: admitCompose },
      { name: composedFact(value), value: {}, admit: admitComposed },
    ]
  }

  test.each([
    ['many', '0x', KEPT_COMPOSES.count],
    ['long ones', `0x${'00'.repeat(100_000)}`, 4],
  ])("a stranger's %s are bounded, and push out none that count", (_, message, count) => {
    const flood = (first) => Array.from({ length: 100 }, (_, at) => [X, Y, first + at, message])
    const facts = kept([...flood(0), [A, B, 0], ...flood(100), [B, C, 1], ...flood(200)].flatMap(logsOf))
    const names = (prefix) => Object.keys(facts).filter((name) => name.startsWith(prefix))
    expect([names('compose:').length, names('composed:').length]).toEqual([count, KEPT_COMPOSES.count])
    const composes = composesOf(facts, A, new Set([1]))
    expect(composes).toMatchObject([{ from: A }, { from: B }])
    for (const compose of composes) expect(composedFact(compose) in facts).toBe(true)
  })

  test('there are at most 16', () => {
    const facts = factsOf(...Array.from({ length: 40 }, (_, index) => [A, B, index]))
    expect(composesOf(facts, A, new Set())).toHaveLength(16)
  })
})

describe('faults', () => {
  const named = { from: side('alpha', { a: A, b: B }), to: side('beta', { a: X, b: Y, c: Z }) }

  test.each([
    ['equal counts, with no names', unnamed, uln([A]), uln([Y]), false],
    ['more needed than paid, with no names', unnamed, uln([A]), uln([X], [Y, Z], 1), true],
    ['the same operator', named, uln([A]), uln([X]), false],
    ['another operator', named, uln([A]), uln([Y]), true],
    ['an operator that is paid as an optional one', named, uln([A], [B], 1), uln([Y]), false],
    ['enough optional operators', named, uln([A]), uln([], [X, Y], 1), false],
    ['too few optional operators', named, uln([A, B]), uln([], [X, Z], 2), true],
    ['an operator that a nameless DVN may be', named, uln([C]), uln([Z]), false],
  ])('DVN mismatch: %s', (_, sides, send, receive, mismatched) => {
    expect(dvnMismatch(sides, send, receive)).toHaveLength(Number(mismatched))
  })

  test('an optional dead DVN stops the sender, but not a receiver that can do without it', () => {
    const verification = { config: uln([], [A, B], 1), dead: [B] }
    expect(deadDvn(unnamed.from, verification, 'send')).toHaveLength(1)
    expect(deadDvn(unnamed.to, verification, 'receive')).toEqual([])
  })

  test('a shallow attestation is a mismatch only when the quorum needs it', () => {
    const attestations = [{ dvn: A, confirmations: 2n }, { dvn: B }]
    expect(shallowAttestations(unnamed, uln([A, B]), attestations)[0].detail).toContain('at 2 confirmations')
    expect(shallowAttestations(unnamed, uln([], [A, B], 1), attestations)).toEqual([])
  })
})

test('a cleared packet waits for its log, and is skipped if that never comes', () => {
  const record = newRecord({}, {}, 0)
  const day = 86_400_000
  expect(unproven(record, 'beta', day).status).toBe('waiting')
  record.progress.timeline.push({ at: day, state: 'waiting', reason: 'delivery-unproven' })
  expect(unproven(record, 'beta', day + 60_000).status).toBe('waiting')
  expect(unproven(record, 'beta', 2 * day).status).toBe('skipped')
})
