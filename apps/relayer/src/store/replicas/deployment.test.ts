import { describe, expect, test } from 'vitest'
import { conflicts, disagreement, FORMAT_VERSION } from './deployment.ts'

const alpha = { name: 'alpha', domainId: 1, chainId: 101, mailbox: '0xa1' }
const beta = { name: 'beta', domainId: 2, chainId: 102, mailbox: '0xb2' }
const gamma = { name: 'gamma', domainId: 3, chainId: 103, mailbox: '0xc3' }
const meta = { format: FORMAT_VERSION, 'chain:1': JSON.stringify(alpha), 'chain:2': JSON.stringify(beta) }

describe('stored data', () => {
  test.each([
    ['the same chains', [alpha, beta]],
    ['a chain added and one removed', [beta, gamma]],
    ['a chain renamed', [{ ...alpha, name: 'first' }]],
    ['a chain id that was stored as a number', [{ ...alpha, chainId: '101' }]],
    ['a chain id left out', [{ ...alpha, chainId: undefined }]],
  ])('fits %s', (_, chains) => {
    expect(conflicts(meta, chains)).toEqual([])
    expect(conflicts({}, chains)).toEqual([])
  })

  test.each([
    ['no chain in common', [gamma], /for the chains alpha, beta\. .*redisPrefix/],
    ['another mailbox', [alpha, { ...beta, mailbox: '0xff' }], /for beta: .*mailbox 0xb2/],
    ['another chain id', [{ ...alpha, chainId: 5 }, beta], /for alpha: .*chain id 101/],
  ])("is another deployment's with %s", (_, chains, line) => {
    expect(conflicts(meta, chains)).toEqual([expect.stringMatching(line)])
  })

  test('of another format is not read any further', () => {
    expect(conflicts({ format: '2\n', 'chain:1': 'not JSON' }, [alpha])).toEqual([
      expect.stringContaining('format version "2\\n"'),
    ])
  })
})

describe('replicas', () => {
  const replica = (signers, settings = 'same') => ({
    id: 'r',
    roles: [],
    chains: ['alpha'],
    settings,
    signers,
  })

  test('agree whatever the order of their keys, and with one that has none', () => {
    expect(
      disagreement(replica({ alpha: ['0x1', '0x2'] }), replica({ alpha: ['0x2', '0x1'] })),
    ).toBeUndefined()
    expect(disagreement(replica({ alpha: ['0x1'] }), replica({ alpha: [] }))).toBeUndefined()
  })

  test('are told how they differ', () => {
    expect(disagreement(replica({ alpha: ['0x1'] }), replica({ alpha: ['0x2'] }))).toBe(
      'other signers on alpha (0x2)',
    )
    expect(disagreement(replica({}), replica({}, 'other'))).toMatch('filters')
  })
})
