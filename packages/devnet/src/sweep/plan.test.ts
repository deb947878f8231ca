import { expect, test } from 'vitest'
import { readArguments } from './arguments.ts'
import { CASES, METHODS, planOf } from './plan.ts'

test.each([0, 1, 1_000])('the seeds from %i cover every method with every kind of fault', (first) => {
  const plans = CASES.map((_, offset) => planOf(first + offset))
  const wanted = Object.keys(METHODS)
    .flatMap((method) => ['error', 'hang', 'null', 'stale'].map((kind) => `${method} ${kind}`))
    .filter((name) => name !== 'eth_chainId stale')
  expect(plans.map(({ method, kind }) => `${method} ${kind}`).toSorted()).toEqual(wanted.toSorted())
})

test('a seed always gives the same plan, and the next seed of its case gives other words', () => {
  expect(planOf(7)).toEqual(planOf(7))
  expect(planOf(7 + CASES.length).error.message).not.toBe(planOf(7).error.message)
})

test('seeds may be single or ranges, and each runs once', () => {
  expect(readArguments(['--seeds', '7,2-4,3', '--parallel', '2'])).toEqual({
    seeds: [7, 2, 3, 4],
    parallel: 2,
  })
})

test.each([
  [[], '--seeds'],
  [['--seeds', '9-1'], '--seeds'],
  [['--seeds', '1-'], '--seeds'],
  [['--seeds', '1-999999999'], '--seeds'],
  [['--seeds', '1', '--parallel', '0'], '--parallel'],
  [['--seed', '1'], '--seed'],
])('%j is refused, naming %s', (args, flag) => {
  expect(() => readArguments(args)).toThrow(flag)
})
