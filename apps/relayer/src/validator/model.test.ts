import { formatCheckpointFile, parseCheckpointFile } from '@ferry/codec'
import { expect, test } from 'vitest'
import { SEGMENT } from './leaves.ts'
import { Copy, Db, FAULTS, type Fork, NAMES, World } from './model.fixture.ts'
import { quorumOf } from './trees.ts'

const SEEDS = Number(process.env.VALIDATOR_SEEDS ?? 24)
const range = (length: number): number[] => Array.from({ length }, (_, at) => at)
const countOf = (fork: Fork): number => fork.at(-1).frontier.count

/** Steps with time enough between for every retry to be due. */
async function settle(copies: Copy[], steps = 25): Promise<void> {
  for (let step = 0; step < steps; step++) {
    copies[0].world.now += 300_000
    await Promise.all(copies.map((copy) => copy.step()))
  }
}

function chainOf(counts: number[], seed = 1): { world: World; fork: Fork } {
  const world = new World(seed)
  const fork = world.newFork()
  for (const count of [...counts, 0]) world.mine(fork, count)
  return { world, fork }
}

/** With `forks`, reorgs go deeper than `reorgPeriod`, and the two copies may follow different sides. */
async function history(seed: number, { forks }: { forks: boolean }) {
  const { world, fork: first } = chainOf(range(seed % 5), seed)
  let fork = first
  const endpoints = world.pick([1, 3, 3, 4])
  const copies = range(1 + (seed % 2)).map(() => new Copy(world, fork, new Db(), endpoints))
  // One endpoint alone can pass any block off as final.
  const faults = FAULTS.filter((fault) => endpoints > 1 || fault !== 'wrong height')
  const halts: unknown[] = []
  const restart = (at: number, db = copies[at].db): void => {
    halts.push(copies[at].checkpoints.halt)
    copies[at] = new Copy(world, copies[at].fork, db, endpoints)
  }

  for (let step = 0; step < 60; step++) {
    const at = world.below(copies.length)
    const roll = world.random()
    if (roll < 0.4)
      for (const side of new Set(copies.map((copy) => copy.fork))) world.mine(side, world.below(3))
    else if (roll < 0.5) copies[at].life = world.below(25)
    else if (roll < 0.55) world.storageFailures = world.pick([0, 0, 0.1, 1])
    else if (roll < 0.7) {
      copies[at].faults.fill(undefined)
      const mayFail = Math.max(1, endpoints - quorumOf(endpoints))
      for (const _ of range(world.below(mayFail + 1)))
        copies[at].faults[world.below(endpoints)] = world.pick(faults)
    } else if (roll < 0.76) {
      // Within reorgPeriod, only the newest block can go.
      const depth = forks ? 1 + world.below(4) : 1
      fork = copies[at].fork.slice(0, Math.max(1, copies[at].fork.length - depth))
      for (const _ of range(depth)) world.mine(fork, world.below(3))
      for (const copy of forks ? [copies[at]] : copies) copy.fork = fork
    }
    world.now += world.pick([2_000, 2_000, 70_000])
    await Promise.all(copies.map((copy) => copy.step()))
    // A restart after a halt is one with the flag cleared.
    for (const [place, copy] of copies.entries())
      if (copy.life <= 0 || copy.checkpoints.halt) restart(place, world.random() < 0.5 ? new Db() : copy.db)
  }

  world.storageFailures = 0
  if (forks) world.mine(fork, Math.max(0, ...copies.map((copy) => countOf(copy.fork) - countOf(fork))))
  for (const copy of copies)
    Object.assign(copy, { fork, life: Number.POSITIVE_INFINITY }).faults.fill(undefined)
  world.mine(fork)
  await settle(copies)
  return {
    world,
    fork,
    copies,
    halts: [...halts, ...copies.map((copy) => copy.checkpoints.halt)].filter(Boolean),
  }
}

test('faulty endpoints, failing storage, kills, lost data and a second copy only delay it', async () => {
  for (const seed of range(SEEDS)) {
    const { world, fork, halts, copies } = await history(seed, { forks: false })
    expect({ seed, offences: world.offences, halts }).toEqual({ seed, offences: [], halts: [] })
    expect(world.storedOf(fork), `seed ${seed}`).toEqual(range(countOf(fork)))
    expect(world.files.get(NAMES.latestIndex), `seed ${seed}`).toBe(`${countOf(fork) - 1}`)
    expect(copies.map(({ backlog }) => backlog.size)).toEqual(copies.map(() => 0))
  }
})

test('with deep reorgs too, it signs no index twice, and halts if what it signed is gone', async () => {
  let orphaned = 0
  for (const seed of range(SEEDS)) {
    const { world, fork, copies } = await history(seed, { forks: true })
    // A shorter chain passes for a lagging node, until it has caught up.
    world.mine(fork, 12)
    world.mine(fork)
    await settle(copies)
    expect({ seed, offences: world.offences }).toEqual({ seed, offences: [] })
    const stored = world.storedOf(fork)
    const isOrphaned = [...world.signed.keys()].some(
      (index) => world.files.has(NAMES.checkpoint(index)) && !stored.includes(index),
    )
    const areHalted = copies.map(({ checkpoints }) => checkpoints.halt !== undefined)
    if (isOrphaned) orphaned++
    if (isOrphaned) expect(areHalted, `seed ${seed}`).not.toContain(false)
    else if (!areHalted.includes(true)) expect(stored, `seed ${seed}`).toEqual(range(countOf(fork)))
  }
  expect(orphaned).toBeGreaterThan(SEEDS / 4)
})

test('of two copies that race on different forks, only one signs', async () => {
  for (const seed of range(20)) {
    const { world, fork } = chainOf([2], seed)
    const copies = [new Copy(world, fork), new Copy(world, [...fork])]
    await settle(copies, 4)
    for (const copy of copies) for (const count of [3, 0]) world.mine(copy.fork, count)
    await settle(copies, 4)
    expect(world.offences).toEqual([])
    expect(copies.map(({ checkpoints }) => checkpoints.halt).filter(Boolean)).toMatchObject([{ index: 4 }])
  }
})

test.each(['db', 'checkpointSyncer'])('%s alone is enough to remember what was signed', async (keptIn) => {
  const { world, fork } = chainOf([2, 1])
  const before = new Copy(world, fork)
  await settle([before])
  const reorged = fork.slice(0, 2)
  for (const count of [2, 0]) world.mine(reorged, count)
  if (keptIn === 'db') world.files.clear()
  const after = new Copy(world, reorged, keptIn === 'db' ? before.db : new Db())
  await settle([after])
  expect(after.checkpoints.halt).toMatchObject({ index: 2, keptIn })
  expect([world.offences, [...world.signed.keys()].sort()]).toEqual([[], [0, 1, 2]])
})

test('a reorg that leaves fewer leaves is lag, unless their root differs', async () => {
  const { world, fork } = chainOf([1, 1, 1])
  const copy = new Copy(world, fork)
  await settle([copy])
  copy.fork = fork.slice(0, 2)
  for (const _ of range(4)) world.mine(copy.fork)
  expect(await copy.step()).toMatch(/the hook has 1 leaves .* It waits for the RPC to catch up/)
  for (const count of [1, 0]) world.mine(copy.fork, count)
  await settle([copy])
  expect(copy.checkpoints.halt).toMatchObject({ index: 1 })
})

test('it signs new leaves with no history, also after a restart, and fills in once there is some', async () => {
  const { world, fork } = chainOf([4, ...range(12).fill(0)])
  const first = new Copy(world, fork)
  first.faults[0] = 'pruned'
  await settle([first])
  for (const count of [1, 0]) world.mine(fork, count)
  await first.step()
  expect(world.storedOf(fork)).toEqual([4])

  for (const count of [3, 0]) world.mine(fork, count)
  await first.step()
  world.files.delete(NAMES.checkpoint(6))
  const second = new Copy(world, fork, first.db)
  second.faults[0] = 'pruned'
  await settle([second])
  expect([world.storedOf(fork), second.backlog.size]).toEqual([[4, 5, 6, 7], 4])

  second.faults[0] = undefined
  await settle([second])
  expect([world.storedOf(fork), second.backlog.size]).toEqual([range(8), 0])
})

test('a damaged file is left alone, and holds up no other segment', async () => {
  const { world, fork } = chainOf([2 * SEGMENT])
  const damaged = 2 * SEGMENT - 1
  world.files.set(NAMES.checkpoint(damaged), '{"val')
  const copy = new Copy(world, fork)
  await settle([copy], 3)
  for (const _ of range(4)) {
    world.now += 1_000
    await copy.backlog.step()
    await copy.backlog.step()
  }
  expect([world.signed.size, world.files.get(NAMES.checkpoint(damaged))]).toEqual([damaged, '{"val'])
  world.files.delete(NAMES.checkpoint(damaged))
  await settle([copy], 2)
  expect([world.files.get(NAMES.latestIndex), copy.backlog.size]).toEqual([`${damaged}`, 0])
})

test("another program's different checkpoint is a conflict, and its index is not signed", async () => {
  const { world, fork } = chainOf([4])
  await settle([new Copy(world, fork)])
  const { checkpoint, signature } = parseCheckpointFile(world.files.get(NAMES.checkpoint(1)))
  const root = world.newId()
  world.files = new Map([
    [NAMES.checkpoint(1), formatCheckpointFile({ checkpoint: { ...checkpoint, root }, signature })],
  ])
  world.signed.clear()
  const copy = new Copy(world, fork)
  await settle([copy])
  expect(copy.checkpoints.halt).toMatchObject({ index: 1, localRoot: root, canonicalRoot: checkpoint.root })
  expect(world.signed.size).toBe(0)
})

test('a quorum is two thirds of all endpoints, and not of those that answer', async () => {
  expect([1, 2, 3, 4, 5, 6].map(quorumOf)).toEqual([1, 2, 2, 3, 4, 4])
  const { world, fork } = chainOf([1])
  const copy = new Copy(world, fork, new Db(), 5)
  copy.faults = [undefined, 'down', undefined, 'wrong tree', undefined]
  expect(await copy.step()).toMatch(/fewer than 4 of 5 endpoints agree.*rpc1 failed/)
  copy.faults[1] = undefined
  await settle([copy])
  expect(world.storedOf(fork)).toEqual([0])
})

test('a quiet chain costs at most 0.6 calls a second', async () => {
  const { world, fork } = chainOf([3])
  const copy = new Copy(world, fork)
  await settle([copy])
  copy.rpcCalls = 0
  for (const _ of range(300)) {
    world.mine(fork)
    world.now += 2_000
    await copy.step()
  }
  expect(copy.rpcCalls / 600).toBeLessThanOrEqual(0.6)
})
