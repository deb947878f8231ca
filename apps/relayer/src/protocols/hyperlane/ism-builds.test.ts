import { expect, test } from 'vitest'
import { COSTLY_MS } from '../../core/protocol.ts'
import { BuildMeter } from './ism-builds.ts'

const KIB = 1_024
const hex = (bytes) => `0x${'00'.repeat(bytes)}`
const multisig = (size) => ({ validators: Array(size).fill({}) })
const aggregation = (children) => ({ children })
const isCostly = (meter, tree, payloadBytes) => meter.costMs(tree, payloadBytes) > COSTLY_MS

test.each([
  ['one module', {}, false],
  ['a mainnet default', aggregation([{}, aggregation([aggregation([multisig(21), multisig(21)])])]), false],
  ["a plug-in's odd tree", aggregation([null, { children: 1, validators: null }]), false],
  ['many modules, at any depth', aggregation(Array(7).fill(aggregation(Array(7).fill({})))), true],
  ['many validators, in all its sets', aggregation([multisig(100), multisig(100)]), true],
])('whether %s is costly', (_, tree, costly) => {
  expect(isCostly(new BuildMeter(), tree, 100)).toBe(costly)
})

test('reads, simulations and gateways add up, and a long message allows longer answers', async () => {
  const meter = new BuildMeter()
  const answer = async () => ({ success: false, data: hex(25 * KIB) })
  const { destination } = meter.access({ destination: { read: answer, simulate: answer } })
  expect(await destination.read()).toEqual(await answer())
  await destination.simulate()
  expect(isCostly(meter, {}, 100)).toBe(false)
  await meter.fetch(async () => ({ outcome: 'response', body: hex(25 * KIB) }))()
  expect([isCostly(meter, {}, 100), isCostly(meter, {}, 10 * KIB)]).toEqual([true, false])
})
