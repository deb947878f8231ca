import { randomUUID } from 'node:crypto'
import { account, startDevnet, waitFor } from '@ferry/devnet'
import { parseEther, parseGwei, zeroAddress, zeroHash } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { openTerminal } from '../cli/terminal.ts'
import { booked, spentToday, watchBalance } from '../support/books.ts'
import { deploymentFor, warnings } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'

const L1_ORACLE = '0x420000000000000000000000000000000000000f'
const treasury = account(randomUUID())

let devnet
let alpha
let beta
let solana
let terminal
let key

beforeAll(async () => {
  devnet = await startDevnet({ solana: [{}] })
  ;({ alpha, beta, solana, relayer: key } = devnet)
  terminal = await openTerminal(devnet)
  for (const chain of [alpha, beta])
    await chain.interchainGasPaymaster.write('setBeneficiary', [treasury.address])
})
afterAll(() => devnet?.stop())

const pay = (chain, gas) => chain.payForGas({ id: zeroHash, destination: 77 }, gas)
const claim = (args, options = {}) => terminal.json(['claim', ...args], { key, ...options })

test('it shows each claim, and with --yes sends those that are worth it, on EVM and Solana', async () => {
  const paymaster = solana.interchainGasPaymaster
  paymaster.price(77)
  const rent = solana.balance(paymaster)
  await Promise.all([pay(alpha, 10n ** 9n), pay(beta, 1n), pay(solana, 900_000n)])
  const [spent, owner, relayer] = [
    await watchBalance(alpha, key),
    solana.balance(solana.owner),
    solana.balance(solana.relayer),
  ]

  const shown = await terminal.run(['claim'], { key })
  expect(shown.code).toBe(0)
  expect(shown.stdout.split('\n\n')[0].split('\n')).toEqual([
    'Chain        alpha',
    `Paymaster    ${alpha.interchainGasPaymaster.address.toLowerCase()}`,
    'Amount       1 ETH',
    `Beneficiary  ${treasury.address.toLowerCase()} (not one of Ferry’s keys)`,
    expect.stringMatching(/^Cost {9}at most 0\.\d+ ETH/),
    `Paid by      ${key.address.toLowerCase()}`,
    'Outcome      Worth claiming. Add --yes to send it.',
  ])
  expect([await spent(), solana.audit().count]).toEqual([0n, 0])

  const { code, claims } = await claim(['--yes'])
  expect(claims).toMatchObject([
    { chain: 'alpha', status: 'claimed', amount: `${parseEther('1')}`, cost: `${await spent()}` },
    { chain: 'beta', status: 'skipped', reason: expect.stringContaining('worth no more') },
    {
      chain: 'solana',
      status: 'claimed',
      amount: '900000',
      cost: `${relayer - solana.balance(solana.relayer)}`,
    },
  ])
  expect(code).toBe(0)
  expect([await alpha.balance(treasury), await beta.balance(treasury)]).toEqual([parseEther('1'), 0n])
  expect([solana.balance(paymaster), solana.balance(solana.owner) - owner]).toEqual([rent, 900_000n])
  const again = await claim(['--chain', 'solana', '--yes'])
  expect(again.claims).toMatchObject([{ status: 'skipped', amount: '0' }])
})

test('a fee token is valued at the paymaster’s own price', async () => {
  const paymaster = alpha.interchainGasPaymaster
  const token = await alpha.deploy('ERC20Test', ['Fee', 'FEE', parseEther('9'), 18])
  await token.write('transfer', [paymaster, parseEther('2')])
  const args = ['--chain', 'alpha', '--token', token.address, '--yes']
  expect(await claim(args)).toMatchObject({
    code: 1,
    claims: [{ reason: expect.stringContaining('no price') }],
  })

  await alpha.quoteGas(beta, 1n)
  const oracle = {
    feeToken: token.address,
    remoteDomain: beta.domainId,
    gasOracle: alpha.storageGasOracle.address,
  }
  await paymaster.write('setTokenGasOracles', [[oracle]])
  expect((await claim(args)).claims).toMatchObject([{ status: 'claimed', token: { symbol: 'FEE' } }])
  expect(await token.read('balanceOf', [treasury.address])).toBe(parseEther('2'))
})

test('nothing is sent at a loss, at an unknown cost, to nobody, or in a dry run', async ({
  onTestFinished,
}) => {
  await pay(alpha, 50_000_000n)
  const spent = await watchBalance(alpha, key)
  const outcome = async (options = {}) => (await claim(['--chain', 'alpha', '--yes'], options)).claims?.[0]
  onTestFinished(() => alpha.rpc('anvil_setCode', [L1_ORACLE, '0x']))
  // It answers every call with 2^56 wei, which is about 0.07 ETH. The second one reverts.
  await alpha.rpc('anvil_setCode', [L1_ORACLE, '0x600160381b60005260206000f3'])
  expect(await outcome()).toMatchObject({ status: 'skipped', amount: `${parseEther('0.05')}` })
  await alpha.rpc('anvil_setCode', [L1_ORACLE, '0x60006000fd'])
  expect((await outcome()).reason).toContain('L1 data fee')
  await alpha.rpc('anvil_setCode', [L1_ORACLE, '0x'])

  expect((await outcome({ key: undefined })).reason).toContain('No key signs on alpha')
  const dry = await claim(['--yes'], { config: { dryRun: true } })
  expect(dry.problems).toEqual([expect.stringContaining('dryRun')])
  expect((await claim(['--paymaster', treasury.address])).problems[0]).toContain('needs --chain')
  await alpha.interchainGasPaymaster.write('setBeneficiary', [zeroAddress])
  expect((await outcome()).reason).toContain('would burn')
  expect(await spent()).toBe(0n)
})

test('a running relayer that takes the same nonce keeps it, and books none of the claim', async (context) => {
  const deployment = await deploymentFor(context, devnet)
  const [signer] = deployment.signers
  const [own, others] = [await deployment.proxy(), await deployment.proxy()]
  const ferry = await deployment.start({ via: { beta: own } })
  await reaches(ferry, (await deployment.send())[0], 'final')
  await pay(beta, 10n ** 9n)
  const [before, fall] = [await booked(ferry, beta), await watchBalance(beta, signer)]
  await beta.setMining('manual')
  context.onTestFinished(() => beta.setMining('auto'))

  // The claim is signed first, and reaches the node after the relayer's transaction.
  let letThrough
  const turn = new Promise((resolve) => {
    letThrough = resolve
  })
  const sends = others.add((call, next) => turn.then(() => next(call)), {
    method: 'eth_sendRawTransaction',
  })
  const config = { chains: { beta: { rpcUrls: [{ http: others.url }] } } }
  const claiming = claim(['--chain', 'beta', '--yes'], { key: signer, config })
  await waitFor('the claim to be signed', () => sends.hits > 0)
  const [first] = await deployment.send()
  const pooled = async () => (await beta.node.pooledNonces(signer.address)).length
  await waitFor('the delivery to be pooled', async () => (await pooled()) === 1)
  letThrough()
  await waitFor('the claim to be offered again', () => sends.hits > 2)
  await beta.mine()
  expect(await beta.delivered(first)).toBe(true)

  // The claim takes the next nonce, and shares its block with another delivery.
  await waitFor('the claim to be pooled', async () => (await pooled()) === 1)
  const [second] = await deployment.send()
  await waitFor('both to be pooled', async () => (await pooled()) === 2)
  await beta.mine()
  const [{ status, cost }] = (await claiming).claims
  expect(status).toBe('claimed')
  expect(await beta.balance(treasury)).toBe(parseEther('1') + parseGwei('1'))

  await beta.setMining(1)
  for (const message of [first, second]) expect((await reaches(ferry, message, 'final')).retries).toBe(0)
  const spent = before.spent + (await fall()) - BigInt(cost)
  expect(await booked(ferry, beta)).toMatchObject({ spent, wasted: 0n, estimated: 0n })
  expect(await spentToday(ferry, beta)).toBe(spent)
  expect((await beta.audit(signer)).count).toBe(4)
  expect(warnings(ferry)).toEqual([])
})
