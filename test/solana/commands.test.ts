import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { faults, startDevnet, tempFolder, waitFor } from '@ferry/devnet'
import { borsh, instruction, keypair, SOL, SYSTEM_PROGRAM, signer, writable } from '@ferry/devnet/solana'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { SolanaChain } from '../../apps/relayer/src/chains/solana/chain.ts'
import { loaded } from '../../apps/relayer/src/config/load.fixture.ts'
import { readExchangeRate } from '../../apps/relayer/src/protocols/hyperlane/solana/origin/paymaster.ts'
import { createLogger } from '../../apps/relayer/src/support/log.ts'
import { openTerminal } from '../cli/terminal.ts'

let devnet
let solana
let alpha
let proxy
let terminal
let key
/** Later tests look up what earlier ones relayed. */
let outgoing
let incoming
let arrival

beforeAll(async () => {
  devnet = await startDevnet({ solana: [{}] })
  ;({ solana, alpha, relayer: key } = devnet)
  proxy = await devnet.proxy(solana)
  terminal = await openTerminal(devnet)
})
afterAll(() => devnet.stop())

const env = { HYP_RELAYCHAINS: 'alpha,solana' }
const hexOf = ({ address }) => address.slice(2)

function setGasOracle({ domainId }, { exchangeRate, gasPrice, decimals }) {
  const SET_GAS_ORACLES = 9
  const { interchainGasPaymaster: paymaster, owner } = solana
  const oracle = borsh.option([0, borsh.uint(128, exchangeRate), borsh.uint(128, gasPrice), decimals])
  const accounts = [SYSTEM_PROGRAM, writable(paymaster), signer(owner)]
  solana.setUp(
    instruction(
      paymaster.program,
      accounts,
      SET_GAS_ORACLES,
      borsh.vec([[borsh.uint(32, domainId), oracle]]),
    ),
  )
}

test('send pays what it quotes from a keypair file, and relay proves that message by merkle root', async () => {
  const sender = keypair()
  solana.setBalance(sender, SOL)
  const path = join(tempFolder('key'), 'id.json')
  writeFileSync(path, JSON.stringify([...Buffer.from(sender.key.slice(2) + hexOf(sender), 'hex')]))
  await solana.dispatchMany({ to: alpha, count: 5 })
  // 21 gwei a unit, and 1 ETH for 17.5 SOL.
  setGasOracle(alpha, { exchangeRate: 175n * 10n ** 18n, gasPrice: 21n * 10n ** 9n, decimals: 18 })
  const recipient = await alpha.deployRecipient(await devnet.multisigIsm(alpha, 'merkleRoot'))
  const args = [
    'send',
    '--origin',
    'solana',
    '--destination',
    'alpha',
    '--recipient',
    recipient.address,
    '--gas',
    70_001,
  ]
  const earned = solana.balance(solana.interchainGasPaymaster)
  const [quote, sent] = await Promise.all([
    terminal.run([...args, '--quote'], { env }),
    terminal.json(args, { env, config: { chains: { solana: { signer: { path } } } } }),
  ])
  expect(quote.stdout).toContain('SOL (25725367 lamports)')
  expect(solana.balance(solana.interchainGasPaymaster) - earned).toBe(25_725_367n)
  ;[outgoing] = solana.sentMessages(solana.ledger.transaction(sent.transaction))
  expect(sent).toMatchObject({ id: outgoing.id, fee: '25725367' })

  // The rate that `breakEven` uses values that gas as the program has just done.
  const { config } = await loaded({
    files: { 'agent.json': devnet.agentConfig() },
    env: { HYP_RELAYCHAINS: 'solana,alpha' },
  })
  const chain = new SolanaChain(config.chains[0], await createLogger(config.log))
  const rate = await readExchangeRate(chain, alpha.domainId).finally(() => chain.rpc.pool.close())
  expect((70_001n * 21n * 10n ** 9n * rate.origin) / rate.destination).toBe(25_725_367n)

  await solana.dispatchMany({ to: alpha, count: 4 })
  await devnet.waitForCheckpoints()
  const paid = { gasPaymentEnforcement: [{ type: 'minimum', payment: 25_725_367 }] }
  const relayed = await terminal.json(['relay', outgoing.signature], { env, key, config: paid })
  expect(relayed.messages).toMatchObject([{ id: outgoing.id, outcome: 'delivered' }])
  expect(await alpha.delivered(outgoing)).toBe(true)
})

test('monitor pairs a delivery that relay makes on Solana, both name it by its signature, and a fork is told', async () => {
  const monitor = terminal.start(['monitor', '--json'], { env })
  await waitFor('both chains to be followed', () => monitor.tail().match(/Following/g)?.length === 2)
  incoming = await alpha.dispatch({ to: solana })
  await devnet.waitForCheckpoints()
  const relayed = await terminal.json(['relay', incoming.transactionHash, '--wait'], { env, key })
  arrival = solana.audit().transactions[0].signature
  expect(relayed.messages).toMatchObject([{ outcome: 'delivered', transactions: [arrival] }])
  await waitFor('the delivery’s line', () => monitor.tail().includes(arrival))
  expect(monitor.tail()).not.toContain('reorged')

  solana.finalize()
  solana.holdFinality()
  const undone = await solana.dispatch({ to: alpha, body: 'On a fork' })
  await waitFor('its line', () => monitor.tail().includes(undone.signature))
  solana.abandonFork()
  solana.releaseFinality()
  await waitFor('the fork to be told', () => monitor.tail().includes('solana reorged at or before block'))
  await monitor.kill()
  expect(JSON.parse((await monitor.exited).stdout.trim().split('\n').at(-2))).toMatchObject({
    id: incoming.id,
    origin: 'alpha',
    recipient: solana.recipient.base58,
    delivery: { transaction: arrival },
  })
})

test('explain and scan read both directions from the chains alone', async () => {
  const [byId, bySignature, scan] = await Promise.all([
    terminal.run(['explain', outgoing.id, '--no-relayer'], { env }),
    terminal.run(['explain', incoming.transactionHash, '--no-relayer'], { env }),
    terminal.json(['scan', '--chain', 'solana', '--from', outgoing.blockNumber], { env }),
  ])
  expect(byId.stdout).toContain(`Dispatch  ${outgoing.signature}`)
  expect(byId.stdout).toContain('70001 gas for 25725367 lamports')
  expect(bySignature.stdout).toContain(`Delivery  ${arrival}`)
  expect(bySignature.stdout).toContain(`Recipient ${solana.recipient.base58}`)
  expect(bySignature.stdout).toContain(solana.multisigIsm.base58)
  expect(bySignature.stdout).not.toContain(hexOf(solana.multisigIsm))

  expect(scan.messages.map(({ status }) => status)).toEqual([
    'delivered',
    ...Array(4).fill('undelivered'),
    'delivered',
  ])
  expect(scan.messages[0].dispatch.transaction).toBe(outgoing.signature)
  expect(scan.messages.at(-1)).toMatchObject({
    dispatch: { transaction: incoming.transactionHash },
    delivery: { transaction: arrival },
  })
})

test('doctor passes a sound chain, and names each fault with its fix', async () => {
  const sound = await terminal.run(['doctor'], { env, key })
  expect(sound.stdout).toContain(`${solana.relayer.base58} has`)
  expect(sound.code, sound.stdout).toBe(0)

  const { program, base58 } = solana.interchainGasPaymaster
  const unfunded = keypair()
  const faulty = {
    interchainGasPaymaster: program.base58,
    validatorAnnounce: program.base58,
    signer: { key: unfunded.key },
  }
  const rule = proxy.add(faults.rpcError('Method not found', -32601), { method: 'getProgramAccounts' })
  const { stdout, code } = await terminal.run(['doctor'], {
    env,
    key,
    config: { chains: { solana: faulty } },
  })
  rule.remove()
  const text = stdout.replace(/\s+/g, ' ')
  expect(text).toContain(`Set chains.solana.interchainGasPaymaster to ${base58}.`)
  expect(text).toContain('does not belong to its mailbox')
  expect(text).toContain('getProgramAccounts cannot be used')
  expect(text).toContain(`${unfunded.base58} has 0 SOL`)
  expect(code).toBe(1)
})

test('config show and a filter’s reason give an account back in base58', async () => {
  const { base58 } = solana.recipient
  const config = { blacklist: [{ senderAddress: base58 }], addressBlacklist: base58 }
  const [shown, relayed] = await Promise.all([
    terminal.json(['config', 'show'], { env, config }),
    terminal.json(['relay', (await alpha.dispatch({ to: solana })).transactionHash], { env, key, config }),
  ])
  expect(shown).toMatchObject({ blacklist: [{ senderAddress: [base58] }], addressBlacklist: [base58] })
  expect(shown.chains.solana.maxPriorityFee).toBe(1_000_000)
  expect(shown.stdout).not.toContain(hexOf(solana.mailbox))
  expect(relayed.messages).toMatchObject([{ detail: `It contains ${base58}.` }])
})

test('a running relayer reads and shows base58, and sees another’s delivery of a message that waits', async () => {
  const gasPaymentEnforcement = [
    { type: 'minimum', payment: 1, matchingList: [{ recipientAddress: solana.recipient.base58 }] },
    { type: 'none' },
  ]
  const chains = { solana: { index: { interval: 0.2 } } }
  const ferry = await devnet.startFerry({ env, config: { gasPaymentEnforcement, chains } })
  const held = await alpha.dispatch({ to: solana })
  const ours = await alpha.dispatch({ to: solana, recipient: solana.deployRecipient() })
  const stored = async ({ id }) => (await ferry.get(`/v1/messages/${id}?live=false`)).body
  const { transaction } = await ferry.waitForLog({ msg: 'Message delivered', messageId: ours.id })
  expect(solana.audit().transactions.map(({ signature }) => signature)).toContain(transaction)
  expect(await stored(ours)).toMatchObject({
    delivery: { transaction },
    units: { origin: 'wei', destination: 'lamports' },
  })

  await waitFor('it to be held', async () => (await stored(held)).state === 'waiting')
  const other = keypair()
  solana.setBalance(other)
  const [relayed, status, explained] = await Promise.all([
    terminal.json(['relay', held.transactionHash], { env, key: other }),
    terminal.run(['status', '--url', ferry.url]),
    terminal.json(['explain', outgoing.signature, '--url', ferry.url]),
  ])
  expect(status.stdout).toContain(solana.relayer.base58)
  expect(explained.messages).toMatchObject([{ id: outgoing.id, source: 'relayer' }])
  await waitFor('the other delivery', async () => (await stored(held)).delivery)
  expect((await stored(held)).delivery).toMatchObject({
    by: 'other',
    transaction: relayed.messages[0].transactions[0],
  })

  const found = await ferry.get(`/v1/messages?sender=${solana.owner.base58}`)
  expect(found.body.messages).toHaveLength(9)
  const { text } = await ferry.get('/metrics')
  expect(text).toContain(`wallet_address="${solana.relayer.base58}"`)
  const shown = text + JSON.stringify([ferry.logs, (await ferry.get('/v1/status')).body])
  expect(shown).not.toContain(hexOf(solana.relayer))
})
