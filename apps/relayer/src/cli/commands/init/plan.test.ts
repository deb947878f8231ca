import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { parse } from 'yaml'
import { loadConfig } from '../../../config/load.ts'
import { CHAIN_KINDS } from '../../chain-kinds.ts'
import { Arguments } from '../../terminal/arguments.ts'
import { needsOf } from './needs.ts'
import { fileText, nextCommands } from './plan.ts'
import { answerTo, finalityQuestion, limitsQuestion, STORAGE_QUESTION } from './questions.ts'
import { selectionQuestion } from './selection.ts'

const chain = (name, protocol = 'ethereum', decimals = 18) => ({
  name,
  protocol,
  nativeToken: { symbol: 'X', decimals },
})
const CHAINS = [chain('ethereum'), chain('base')]
const multisig = (threshold, ...addresses) => ({
  status: 'waiting',
  threshold: `${threshold}`,
  validators: addresses.map((address) => ({ address })),
})
const aggregation = (threshold, ...children) => ({ status: 'waiting', threshold: `${threshold}`, children })
const TRUSTED = { status: 'impossible', trustedRelayer: '0xaa' }
const BROKEN = { status: 'impossible', detail: 'It has no route.' }

describe('what an ISM needs', () => {
  const needs = (tree) => needsOf(tree, (address) => address.startsWith('up'))

  test.each([
    ['validators that are short of a quorum', multisig(2, 'up', 'a', 'b'), [{ toStart: ['a', 'b'] }]],
    ['nobody, where a quorum publishes', multisig(2, 'up1', 'up2', 'a'), [{ toStart: [] }]],
    ['a key, behind a routing ISM', { children: [TRUSTED] }, [{ relayer: '0xaa' }]],
    ['a key sooner than new validators', aggregation(1, multisig(1, 'a'), TRUSTED), [{ relayer: '0xaa' }]],
    ['running validators sooner than a key', aggregation(1, TRUSTED, multisig(1, 'up')), [{ toStart: [] }]],
    [
      'both, where both must pass',
      aggregation(2, multisig(1, 'a'), TRUSTED),
      [{ kind: 'key' }, { toStart: ['a'] }],
    ],
    ['one set for two multisigs', aggregation(2, multisig(1, 'a'), multisig(1, 'a')), [{ toStart: ['a'] }]],
    ['anything sooner than what cannot pass', aggregation(1, BROKEN, multisig(1, 'a')), [{ toStart: ['a'] }]],
    ['a repair', BROKEN, [{ kind: 'blocked', detail: BROKEN.detail }]],
    [
      'weight, and not a count',
      {
        threshold: '5',
        validators: [
          { address: 'up', weight: '5' },
          { address: 'a', weight: '1' },
        ],
      },
      [{ isWeighted: true, toStart: [] }],
    ],
  ])('%s', (_, tree, expected) => expect(needs(tree)).toMatchObject(expected))
})

describe('the plan', () => {
  const direction = (destination, ...needs) => ({ origin: 'base', destination, needs, isPaid: true })
  const key = (relayer) => ({ kind: 'key', relayer })
  const planWith = (fields) => ({
    file: 'ferry.yaml',
    selection: { relayChains: 'ethereum,base' },
    chains: CHAINS,
    directions: [direction('ethereum', { kind: 'validators', toStart: ['0x12345678ff'] })],
    idle: [],
    instant: [],
    storage: { type: 'localStorage', path: 'validators' },
    limits: new Map(),
    needsLimit: false,
    ...fields,
  })

  test('the loader reads the file to what was chosen, with its suggestion uncommented too', async () => {
    const cwd = mkdtempSync(join(tmpdir(), 'init-'))
    onTestFinished(() => rmSync(cwd, { recursive: true }))
    const limits = limitsQuestion(CHAINS, CHAINS).parse('Ethereum=0.05, base=12345.000000000000000001')
    writeFileSync(
      join(cwd, 'ferry.yaml'),
      fileText(planWith({ limits, instant: ['base'] })).replace('# gasPay', 'gasPay'),
    )
    const env = { CONFIG_FILES: 'ferry.yaml' }
    const { config, notices } = await loadConfig({
      argv: [],
      env,
      cwd,
      kinds: CHAIN_KINDS,
      needsSigner: false,
    })
    expect(notices.filter((notice) => !notice.includes('public RPCs'))).toEqual([])
    expect(config).toMatchObject({
      allowLocalCheckpointSyncers: true,
      gasPaymentEnforcement: [{ policy: { type: 'onChainFeeQuoting' } }],
      chains: [
        { spendLimit: { perDay: 5n * 10n ** 16n } },
        { reorgPeriod: 0, spendLimit: { perDay: 12_345n * 10n ** 18n + 1n } },
      ],
    })
  })

  test.each(['/my chains: #1', "/it's", '/a\nwhitelist: []', '/日本語', `/${'long '.repeat(40)}x`])(
    'a registry at %j stays one value',
    (registry) => {
      const plan = planWith({ selection: { registry }, directions: [] })
      expect(parse(fileText(plan))).toEqual({ registry })
    },
  )

  test('a bucket gets a folder for each validator, and no local file is trusted', () => {
    const plan = planWith({ file: "my 'own'.yaml", storage: STORAGE_QUESTION.parse('s3://signed/eu-west-1') })
    expect(parse(fileText(plan))).toEqual({ relayChains: 'ethereum,base' })
    const [exported, validator] = nextCommands(plan)
    expect(exported).toBe(String.raw`export CONFIG_FILES='my '\''own'\''.yaml'`)
    expect(validator).toMatch(/\.type s3 \S+\.bucket signed \S+\.region eu-west-1 \S+\.folder base-12345678$/)
  })

  test('each chain gets the key that its ISM trusts, where its kind looks for it', () => {
    const chains = [...CHAINS, chain('sol', 'sealevel'), chain('stark', 'starknet')]
    const directions = [
      direction('ethereum', key('0xaa')),
      direction('base', key('0xbb')),
      direction('sol', key('Cc')),
    ]
    expect(nextCommands(planWith({ chains, directions })).at(-1)).toBe(
      'HYP_DEFAULTSIGNER_KEY=<key of 0xaa> HYP_CHAINS_BASE_SIGNER_KEY=<key of 0xbb> HYP_CHAINS_SOL_IDENTITY_KEY=<key of Cc> ' +
        'HYP_CHAINS_STARK_SIGNER_KEY=<account key> HYP_CHAINS_STARK_SIGNER_ADDRESS=<account address> ferry run',
    )
  })
})

describe('questions', () => {
  const argsOf = (...argv) => new Arguments({ name: 'init', options: ['instant-finality', 'relay'] }, argv)
  const finality = finalityQuestion(CHAINS, CHAINS, [CHAINS[1]])

  test.each([
    'base',
    'base=',
    'base=-1',
    'base=1e3',
    'base=0,05',
    'base=1,base=2',
    'other=1',
    `base=0.${'0'.repeat(18)}1`,
    '',
  ])('the limit %j is refused, and not guessed at', (answer) =>
    expect(limitsQuestion(CHAINS, CHAINS).parse(answer)).toBeUndefined(),
  )

  test.each(['s3://bucket', 'https://example.org', 'file:///tmp', ''])(
    '%j is no place for checkpoints',
    (answer) => expect(STORAGE_QUESTION.parse(answer)).toBeUndefined(),
  )

  test('a flag is not asked about, a bad answer is asked again, and Enter takes the default', async () => {
    const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true)
    onTestFinished(() => stderr.mockRestore())
    const prompt = vi.fn().mockResolvedValueOnce('bsae').mockResolvedValueOnce(' ')
    expect(await answerTo(finality, argsOf('--instant-finality', 'None'), prompt)).toEqual([])
    expect(await answerTo(finality, argsOf(), prompt)).toEqual(['base'])
    expect(prompt.mock.calls).toEqual(Array(2).fill([expect.stringMatching(/\[base\] $/)]))
    await expect(answerTo(finality, argsOf(), prompt)).rejects.toThrow('Nothing was written.')
  })

  test('with nobody to ask, only a registry that leaves no choice is taken as the answer', async () => {
    const choose = (chains, routes) => answerTo(selectionQuestion({ chains, routes }), argsOf(), undefined)
    expect(await choose(['a', 'b', 'c'], ['X/a'])).toEqual({ warpRoutes: 'X/a' })
    expect(await choose(['a', 'b'], [])).toEqual({ relayChains: 'a,b' })
    await expect(choose(['a', 'b'], ['X/a', 'Y/a'])).rejects.toThrow(/X\/a, Y\/a.*Give --relay/s)
  })
})
