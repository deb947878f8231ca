import { ModuleType } from '@ferry/ism'
import { expect, test } from 'vitest'
import { blockersOf } from './diagnose-ism.ts'

const node = (moduleType, kind, fields) => ({
  address: '0x1',
  moduleType,
  kind,
  status: 'waiting',
  ...fields,
})
const weighted = node(ModuleType.weightedMessageIdMultisig, 'weighted', {
  threshold: '60',
  validators: [
    { address: 'a', weight: '50' },
    { address: 'b', weight: '30' },
    { address: 'c', weight: '20' },
  ],
})
const paused = node(ModuleType.null, 'pausable', { detail: 'It is paused.' })
const gateway = node(ModuleType.ccipRead, 'CCIP-read', { detail: 'No gateway was asked.' })
const anyOf = (threshold, ...children) => node(ModuleType.aggregation, 'aggregation', { threshold, children })

test('a weighted multisig is judged by the weight that is left', () => {
  expect(blockersOf(weighted, new Set(['b']))).toEqual([])
  expect(blockersOf(weighted, new Set(['a']))).toEqual([
    'The weighted 0x1 has 50 of the 60 weight that it needs.',
  ])
})

test('an aggregation may lose a child, and a gateway is not blamed for a made-up message', () => {
  expect(blockersOf(anyOf('2', weighted, paused, gateway), new Set())).toEqual([])
  expect(blockersOf(anyOf('3', weighted, paused, gateway), new Set())).toEqual(['It is paused.'])
})
