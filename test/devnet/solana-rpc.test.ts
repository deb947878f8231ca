import {
  borsh,
  computeUnitLimit,
  computeUnitPrice,
  instruction,
  JITO_TIP_ACCOUNTS,
  keypair,
  NOOP_PROGRAM,
  pubkey,
  randomPubkey,
  SOL,
  SolanaChain,
  SYSTEM_PROGRAM,
  signTransaction,
  startHelius,
  startJito,
  toBase58,
  transfer,
} from '@ferry/devnet/solana'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'

const BASE64 = { encoding: 'base64' }
const PROCESSED = { commitment: 'processed' }

let chain
let node
let wallet

beforeAll(async () => {
  chain = await SolanaChain.start()
  chain.pause()
})
afterAll(() => chain.stop())

// Each test has its own wallet and its own node, on a chain where everything so far is final.
beforeEach(async () => {
  wallet = randomPubkey()
  node = await chain.startNode()
  chain.releaseFinality()
  chain.finalize()
})

function post(url, method, params) {
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
  return fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
}

const ask = async (url, method, ...params) => (await post(url, method, params)).json()
const result = async (method, ...params) => {
  const reply = await ask(node.url, method, ...params)
  expect(reply.error).toBeUndefined()
  return reply.result
}
const value = async (method, ...params) => (await result(method, ...params)).value
const error = async (method, ...params) => (await ask(node.url, method, ...params)).error
const code = async (method, ...params) => (await error(method, ...params))?.code

const payment = (lamports = SOL) => [transfer(chain.owner, wallet, lamports)]
const signed = (instructions, options) => chain.sign(instructions, options).toString('base64')
const send = (bytes) => result('sendTransaction', bytes, { ...BASE64, skipPreflight: true })
const statusOf = async (signature, options) => (await value('getSignatureStatuses', [signature], options))[0]
const balanceAt = (commitment) => value('getBalance', wallet.base58, { commitment })

describe('sending', () => {
  test('takes 1,232 bytes and refuses 1,233', async () => {
    const padded = (size) => chain.sign([instruction(NOOP_PROGRAM, [], Buffer.alloc(size))])
    const room = 1_232 - (padded(200).length - 200)
    expect(padded(room)).toHaveLength(1_232)
    expect(await statusOf(await send(padded(room).toString('base64')))).toMatchObject({ err: null })
    for (const method of ['sendTransaction', 'simulateTransaction']) {
      expect((await error(method, padded(room + 1).toString('base64'), BASE64)).message).toMatch('too large')
    }
  })

  test('reads base58 unless told otherwise', async () => {
    expect(await code('sendTransaction', `${signed(payment())}=`)).toBe(-32602)
    await result('sendTransaction', toBase58(chain.sign(payment())))
    expect(chain.balance(wallet)).toBe(SOL)
  })

  test('a blockhash lasts one block past its last valid height, and then its transaction vanishes', async () => {
    const { blockhash, lastValidBlockHeight } = await value('getLatestBlockhash')
    const [early, late] = [SOL, 2n * SOL].map((amount) =>
      signTransaction({ payer: chain.owner, blockhash, instructions: payment(amount) }).toString('base64'),
    )
    chain.advance(lastValidBlockHeight - (await result('getBlockHeight', PROCESSED)))
    expect(await value('isBlockhashValid', blockhash, PROCESSED)).toBe(true)
    chain.advance()
    expect(await value('isBlockhashValid', blockhash, PROCESSED)).toBe(false)
    expect(await statusOf(await send(early))).toMatchObject({ err: null })
    chain.advance()
    expect(await statusOf(await send(late))).toBeNull()
    const refusal = await error('sendTransaction', late, { ...BASE64, preflightCommitment: 'processed' })
    expect(refusal).toMatchObject({ code: -32002, data: { err: 'BlockhashNotFound' } })
    expect(chain.balance(wallet)).toBe(SOL)
  })

  test('a simulation refuses a blockhash six blocks before a leader would', async () => {
    const { blockhash, lastValidBlockHeight } = await value('getLatestBlockhash')
    const bytes = signTransaction({ payer: chain.owner, blockhash, instructions: payment() })
    const errOf = async () =>
      (await value('simulateTransaction', bytes.toString('base64'), { ...BASE64, ...PROCESSED })).err
    chain.advance(lastValidBlockHeight - 6 - (await result('getBlockHeight', PROCESSED)))
    expect(await errOf()).toBeNull()
    chain.advance()
    expect(await errOf()).toBe('BlockhashNotFound')
  })

  test('an unhealthy node refuses preflight, and forwards what skips it', async () => {
    chain.advance(200)
    node.lag = 150
    const bytes = signed(payment())
    expect([await code('getHealth'), await code('sendTransaction', bytes, BASE64)]).toEqual([-32005, -32005])
    await send(bytes)
    expect(chain.balance(wallet)).toBe(SOL)
  })

  test('the same bytes land once', async () => {
    const bytes = signed(payment())
    await send(bytes)
    chain.advance()
    await send(bytes)
    expect(chain.balance(wallet)).toBe(SOL)
    expect(node.received).toHaveLength(2)
  })

  test('a wrong signature never lands', async () => {
    const bytes = chain.sign(payment())
    bytes[5] ^= 1
    const refusal = await error('sendTransaction', bytes.toString('base64'), BASE64)
    expect(refusal).toMatchObject({ code: -32002, data: { err: 'SignatureFailure' } })
    expect(await statusOf(await send(bytes.toString('base64')))).toBeNull()
  })

  test('a failure is refused by preflight, and without it lands and pays for the units asked for', async () => {
    const payer = keypair()
    chain.setBalance(payer, SOL)
    const budget = [computeUnitLimit(10_000), computeUnitPrice(2_000_000n)]
    const bytes = signed([...budget, transfer(payer, wallet, 2n * SOL)], { payer })
    const err = { InstructionError: [2, { Custom: 1 }] }
    expect(await error('sendTransaction', bytes, BASE64)).toMatchObject({ code: -32002, data: { err } })
    expect(chain.audit(payer).count).toBe(0)
    expect(await statusOf(await send(bytes))).toMatchObject({ err })
    expect(chain.audit(payer)).toMatchObject({ fees: 25_000n, spent: 25_000n, failed: [{ err }] })
  })

  test('a payer with no funds leaves no trace', async () => {
    const payer = keypair()
    expect(await statusOf(await send(signed([transfer(payer, wallet, 1n)], { payer })))).toBeNull()
  })

  test('a new account needs the rent that the node quotes', async () => {
    const rent = BigInt(await result('getMinimumBalanceForRentExemption', 0))
    const errOf = async (amount) => (await value('simulateTransaction', signed(payment(amount)), BASE64)).err
    expect(await errOf(rent - 1n)).toEqual({ InsufficientFundsForRent: { account_index: 1 } })
    expect(await errOf(rent)).toBeNull()
  })
})

describe('commitment', () => {
  test('a transaction reaches each level in turn, and the default is finalized', async () => {
    const { signature } = chain.send(payment())
    const seen = async () => [
      (await statusOf(signature)).confirmationStatus,
      ...(await Promise.all(['processed', 'confirmed', undefined].map(balanceAt))).map(Boolean),
      Boolean(await result('getTransaction', signature)),
    ]
    expect(await seen()).toEqual(['processed', true, false, false, false])
    chain.advance()
    expect(await seen()).toEqual(['confirmed', true, true, false, false])
    chain.finalize()
    expect(await seen()).toEqual(['finalized', true, true, true, true])
  })

  test('a simulation runs on the state of its commitment, and changes nothing', async () => {
    chain.send(payment())
    const after = async (commitment) => {
      const options = { ...BASE64, commitment, accounts: { addresses: [wallet.base58] } }
      return (await value('simulateTransaction', signed(payment(2n * SOL)), options)).accounts[0].lamports
    }
    expect([await after('finalized'), await after('processed')]).toEqual([2e9, 3e9])
    expect(chain.balance(wallet)).toBe(SOL)
  })

  test('minContextSlot is compared with the slot of the commitment', async () => {
    const minContextSlot = chain.slot('finalized') + 1
    expect(await error('getSlot', { minContextSlot })).toMatchObject({
      code: -32016,
      data: { contextSlot: minContextSlot - 1 },
    })
    expect(await result('getSlot', { ...PROCESSED, minContextSlot })).toBe(chain.slot())
  })

  test('history is not served at processed', async () => {
    const { signature } = chain.send(payment())
    expect(await code('getTransaction', signature, PROCESSED)).toBe(-32602)
    expect(await code('getSignaturesForAddress', wallet.base58, PROCESSED)).toBe(-32602)
    expect(await code('getBlock', chain.slot(), PROCESSED)).toBe(-32602)
  })

  test('an old status needs searchTransactionHistory', async () => {
    const { signature } = chain.send(payment())
    chain.advance(400)
    expect(await statusOf(signature)).toBeNull()
    expect(await statusOf(signature, { searchTransactionHistory: true })).toMatchObject({
      confirmations: null,
    })
  })
})

describe('reading', () => {
  test('a request names at most 100 accounts, or 256 signatures', async () => {
    const { signature } = chain.send(payment())
    for (const [method, item, max] of [
      ['getMultipleAccounts', wallet.base58, 100],
      ['getSignatureStatuses', signature, 256],
    ]) {
      expect(await value(method, Array(max).fill(item))).toHaveLength(max)
      expect(await code(method, Array(max + 1).fill(item))).toBe(-32602)
    }
  })

  test('signatures are paged newest first, failed ones included', async () => {
    const sent = [1n, SOL, 2n, 3n, 4n].map(
      (amount) => chain.send(payment(amount), { mayFail: true }).signature,
    )
    chain.finalize()
    const page = (options) => result('getSignaturesForAddress', wallet.base58, options)
    const positions = async (options) => (await page(options)).map(({ signature }) => sent.indexOf(signature))
    expect(await positions({ limit: 2 })).toEqual([4, 3])
    expect(await positions({ before: sent[3] })).toEqual([2, 1, 0])
    expect(await positions({ before: sent[4], until: sent[1] })).toEqual([3, 2])
    expect((await page()).map(({ err }) => err !== null)).toEqual([false, false, false, false, true])
    expect(await code('getSignaturesForAddress', wallet.base58, { limit: 1_001 })).toBe(-32602)
    const unknown = toBase58(Buffer.alloc(64, 7))
    for (const bound of ['before', 'until'])
      expect(await code('getSignaturesForAddress', wallet.base58, { [bound]: unknown })).toBe(-32020)
  })

  test('a version 0 transaction is given only to a client that asks for it', async () => {
    const { signature } = chain.send(payment(), { lookupTable: chain.addLookupTable([wallet]) })
    chain.finalize()
    expect(await code('getTransaction', signature)).toBe(-32015)
    const { transaction, meta } = await result('getTransaction', signature, {
      maxSupportedTransactionVersion: 0,
    })
    expect(transaction.message.accountKeys).toEqual([chain.owner.base58, SYSTEM_PROGRAM.base58])
    expect(meta.loadedAddresses).toEqual({ writable: [wallet.base58], readonly: [] })
    expect(await result('getSignaturesForAddress', wallet.base58)).toMatchObject([{ signature }])
  })

  test('some slots have no block', async () => {
    const first = chain.slot('finalized')
    chain.advance(20)
    const slots = await result('getBlocks', first)
    const skipped = slots.find((slot) => !slots.includes(slot + 1)) + 1
    expect(await code('getBlock', skipped)).toBe(-32007)
    expect(await result('getBlock', skipped + 1)).toMatchObject({ parentSlot: skipped - 1 })
    expect(await code('getBlock', chain.slot())).toBe(-32004)
    expect(await result('getBlocks', first, first + 1_000_000)).toEqual(slots)
  })

  test('a slot is called skipped only once it is behind finality', async () => {
    const first = chain.slot('finalized')
    const confirmed = { commitment: 'confirmed' }
    chain.holdFinality()
    chain.advance(20)
    const slots = await result('getBlocks', first, confirmed)
    const skipped = slots.find((slot) => !slots.includes(slot + 1)) + 1
    expect(await code('getBlock', skipped, confirmed)).toBe(-32004)
    chain.releaseFinality()
    chain.finalize()
    expect(await code('getBlock', skipped, confirmed)).toBe(-32007)
  })

  test('a block’s priority fee is that of the dearest account asked for', async () => {
    const other = randomPubkey()
    chain.send([computeUnitPrice(5n), ...payment()])
    chain.send([computeUnitPrice(9n), transfer(chain.owner, other, SOL)])
    chain.advance()
    const feeFor = async (...keys) =>
      (
        await result(
          'getRecentPrioritizationFees',
          keys.map(({ base58 }) => base58),
        )
      ).at(-1).prioritizationFee
    expect([await feeFor(), await feeFor(randomPubkey()), await feeFor(wallet, other)]).toEqual([5, 5, 9])
  })

  test('getProgramAccounts filters and slices, and can be switched off', async () => {
    const [, second] = await chain.dispatchMany({ to: 1, count: 3 })
    chain.finalize()
    const memcmp = {
      offset: 1,
      bytes: toBase58(borsh.pack(Buffer.from('DISPATCH'), borsh.uint(32, second.nonce))),
    }
    const options = { ...BASE64, filters: [{ memcmp }], dataSlice: { offset: 53, length: 1_000 } }
    const found = await result('getProgramAccounts', chain.mailbox.base58, options)
    expect(found.map(({ account }) => Buffer.from(...account.data).toString('hex'))).toEqual([
      second.bytes.slice(2),
    ])
    expect(await code('getProgramAccounts', chain.mailbox.base58)).toBe(-32600)
    node.servesProgramAccounts = false
    expect(await code('getProgramAccounts', chain.mailbox.base58, options)).toBe(-32010)
  })
})

describe('faults', () => {
  test('a node drops a transaction that it has accepted', async () => {
    node.dropNext = 1
    const bytes = signed(payment())
    expect(await statusOf(await send(bytes))).toBeNull()
    expect(await statusOf(await send(bytes))).not.toBeNull()
  })

  test('a delayed transaction lands only while its blockhash lasts', async () => {
    const release = node.delayTransactions()
    await send(signed(payment(SOL)))
    chain.advance(100)
    await send(signed(payment(2n * SOL)))
    chain.advance(100)
    release()
    expect(chain.balance(wallet)).toBe(2n * SOL)
  })

  test('a lagging node knows less than another', async () => {
    const { signature } = chain.send(payment())
    chain.finalize()
    node.lag = 10
    const other = await chain.startNode()
    expect([await statusOf(signature), await balanceAt('processed')]).toEqual([null, 0])
    expect((await ask(other.url, 'getBalance', wallet.base58)).result.value).toBe(1e9)
  })

  test('a node without old history still has the accounts', async () => {
    chain.setUp(...payment())
    node.historyFrom = chain.slot()
    expect(await result('getSignaturesForAddress', wallet.base58)).toEqual([])
    expect(await balanceAt('finalized')).toBe(1e9)
  })

  test('a node that keeps no history refuses to search it, and knows recent statuses', async () => {
    const { signature } = chain.send(payment())
    node.keepsHistory = false
    expect(await code('getTransaction', signature)).toBe(-32011)
    expect(await code('getSignaturesForAddress', wallet.base58)).toBe(-32011)
    expect(await code('getSignatureStatuses', [signature], { searchTransactionHistory: true })).toBe(-32011)
    expect(await statusOf(signature)).toMatchObject({ err: null })
  })

  test('a throttled node answers 429', async () => {
    node.requestsPerSecond = 0
    const response = await post(node.url, 'getSlot', [])
    expect([response.status, response.headers.get('retry-after')]).toEqual([429, '1'])
  })

  test('an abandoned fork takes its accounts, statuses and blockhashes with it', async () => {
    const kept = await chain.dispatch({ to: 1 })
    chain.finalize()
    chain.holdFinality()
    const bytes = signed(payment())
    const signature = await send(bytes)
    await chain.dispatch({ to: 1 })
    chain.advance(10)
    const { blockhash } = await value('getLatestBlockhash', { commitment: 'confirmed' })
    const [lastSlot, finalSlot] = [chain.slot(), chain.slot('finalized')]

    expect(chain.abandonFork()).toHaveLength(2)
    expect([await statusOf(signature), await balanceAt('processed')]).toEqual([null, 0])
    expect(await value('isBlockhashValid', blockhash, PROCESSED)).toBe(false)
    expect(chain.slot()).toBeGreaterThan(lastSlot)
    expect(chain.slot('finalized')).toBe(finalSlot)
    expect((await chain.dispatch({ to: 1 })).nonce).toBe(kept.nonce + 1)
    expect(await statusOf(await send(bytes))).toMatchObject({ err: null })
  })
})

describe('stand-ins', () => {
  test('Jito lands a bundle only if it tips enough and succeeds', async () => {
    const { url } = await startJito(chain)
    const tip = (lamports) => transfer(chain.owner, pubkey(JITO_TIP_ACCOUNTS[3]), lamports)
    const bundle = (instructions) => ask(url, 'sendTransaction', signed(instructions), BASE64)
    expect((await bundle(payment())).error.code).toBe(-32602)
    expect(await statusOf((await bundle([tip(999n), ...payment()])).result)).toBeNull()
    expect(await statusOf((await bundle([tip(1_000n), ...payment(1n)])).result)).toBeNull()
    expect(await statusOf((await bundle([tip(1_000n), ...payment()])).result)).toMatchObject({ err: null })
  })

  test('Helius wants its key, and levels spelled its way', async () => {
    const { url, fees } = await startHelius(chain)
    const request = (priorityLevel) => ({ accountKeys: [wallet.base58], options: { priorityLevel } })
    const estimate = (level) => ask(url, 'getPriorityFeeEstimate', request(level))
    expect((await estimate('VeryHigh')).result).toEqual({ priorityFeeEstimate: fees.VeryHigh })
    expect((await estimate('veryHigh')).error.code).toBe(-32602)
    expect((await post(url.split('?')[0], 'getPriorityFeeEstimate', [request('Low')])).status).toBe(401)
  })
})
