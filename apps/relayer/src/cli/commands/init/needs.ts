// What someone must run or hold for a message to pass an ISM. No I/O.

import type { IsmNode } from '@ferry/ism'
import { bigSum, sum } from '../../../support/numbers.ts'

export type Need =
  /** `toStart` are those that publish nowhere that others can read. It is empty when enough do. */
  | { kind: 'validators'; threshold: string; size: number; isWeighted: boolean; toStart: string[] }
  | { kind: 'key'; relayer: string }
  /** Nothing that the operator can start will satisfy it. */
  | { kind: 'blocked'; detail: string }

const EFFORT = { key: 1, validators: 2, blocked: 1_000 }

const effortOf = (needs: readonly Need[]): number =>
  sum(needs.map((need) => (need.kind === 'validators' && need.toStart.length === 0 ? 0 : EFFORT[need.kind])))

/** Where an aggregation leaves a choice, it takes the modules that ask least of the operator. */
export function needsOf(node: IsmNode, publishes: (validator: string) => boolean): Need[] {
  const { validators, children, threshold, trustedRelayer, status, detail } = node
  if (trustedRelayer) return [{ kind: 'key', relayer: trustedRelayer }]
  if (validators && threshold !== undefined && status !== 'impossible') {
    const absent = validators.filter(({ address }) => !publishes(address))
    const present = validators.filter((validator) => !absent.includes(validator))
    const hasQuorum = bigSum(present.map(({ weight = '1' }) => BigInt(weight))) >= BigInt(threshold)
    const toStart = hasQuorum ? [] : absent.map(({ address }) => address)
    const isWeighted = validators.some(({ weight }) => weight !== undefined)
    return [{ kind: 'validators', threshold, size: validators.length, isWeighted, toStart }]
  }
  if (!children)
    return status === 'impossible'
      ? [{ kind: 'blocked', detail: detail ?? `Its ${node.kind} ISM cannot pass.` }]
      : []
  const needs = children
    .map((child) => needsOf(child, publishes))
    .sort((a, b) => effortOf(a) - effortOf(b))
    .slice(0, Number(threshold ?? children.length))
    .flat()
  // The two multisigs of a default ISM have the same validators.
  return [...new Map(needs.map((need) => [JSON.stringify(need), need])).values()]
}
