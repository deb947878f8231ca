// Each request is made from what one node holds: its `payer`, `wallet` and `mailbox`, the transactions that were
// `sent`, the `slot` of one, and a recent `blockhash`. `compare` picks the part of a result that must agree.
import {
  computeUnitLimit,
  computeUnitPrice,
  GENESIS_TABLE,
  instruction,
  keypair,
  NOOP_PROGRAM,
  randomPubkey,
  SOL,
  signTransaction,
  toBase58,
  transfer,
} from '@ferry/devnet/solana'

const BASE64 = { encoding: 'base64' }
const PROCESSED = { commitment: 'processed' }
const FUTURE_SLOT = 10 ** 12
const NOBODY = randomPubkey()
const UNFUNDED = keypair()
const UNKNOWN_HASH = randomPubkey().base58
const UNKNOWN_SIGNATURE = toBase58(Buffer.alloc(64, 7))

const typeOf = (result) => (result === null ? null : typeof result)

/** A parameter may be a function of the node. */
const ask =
  (method, ...params) =>
  (node) => ({ method, params: params.map((param) => (typeof param === 'function' ? param(node) : param)) })
const comparing = (compare, request) => (node) => ({ ...request(node), compare })
const overHttp = (http) => () => ({ method: 'getHealth', http })

const wallet = (node) => node.wallet.base58
const mailbox = (node) => node.mailbox.base58
const inbox = (node) => node.mailbox.inbox.base58
const outbox = (node) => node.mailbox.outbox.base58
const signatureOf = (name) => (node) => node.sent[name].signature
const slot = (node) => node.slot
const many = (count, item) => (node) => Array(count).fill(item(node))

const payment = (lamports) => (node) => [transfer(node.payer, node.wallet, lamports)]
const bidding = (node) => [computeUnitLimit(1_001), computeUnitPrice(1_500n), ...payment(1n)(node)]
const padding = (size) => () => [instruction(NOOP_PROGRAM, [], Buffer.alloc(size))]
const bytesOf = (instructions, plan) => (node) =>
  signTransaction({ payer: node.payer, blockhash: node.blockhash, instructions: instructions(node), ...plan })
const edited = (bytes, edit) => (node) => edit(bytes(node)).toString('base64')
const signed = (instructions, plan) => edited(bytesOf(instructions, plan), (bytes) => bytes)
const messageOf = (instructions, plan) => edited(bytesOf(instructions, plan), (bytes) => bytes.subarray(65))

const toEntry = (n) => (node) => [transfer(node.payer, GENESIS_TABLE.entries[n], SOL)]
const toNobody = (lamports) => (node) => [transfer(node.payer, NOBODY, lamports)]
const callOf =
  (...data) =>
  (node) => [instruction(node.mailbox, [node.mailbox.outbox], data)]

/** Both a simulation and a preflight refuse each of these. */
const BAD_TRANSACTIONS = {
  'more than the payer has': signed(payment(100n * SOL)),
  'less than the rent': signed(toNobody(1n)),
  'a payer that does not exist': signed(padding(1), { payer: UNFUNDED }),
  'a fee above the balance': signed((node) => [computeUnitPrice(10n ** 15n), ...padding(1)(node)]),
  'an unknown blockhash': signed(payment(1n), { blockhash: UNKNOWN_HASH }),
  'a transaction that has landed': (node) => node.sent.versioned.bytes.toString('base64'),
  'a program that does not exist': signed(() => [instruction(NOBODY, [])]),
  'a wallet as a program': signed((node) => [instruction(node.wallet, [])]),
  'an instruction that the program cannot read': signed(callOf(200)),
  'too few compute units': signed((node) => [computeUnitLimit(200), ...callOf(5)(node)]),
  'two compute limits': signed(() => [computeUnitLimit(1_000), computeUnitLimit(2_000)]),
  'a missing lookup table': signed(toEntry(0), {
    lookupTable: { ...NOBODY, entries: GENESIS_TABLE.entries },
  }),
  'an index past the end of a table': signed(toNobody(SOL), {
    lookupTable: { ...GENESIS_TABLE, entries: [...GENESIS_TABLE.entries, NOBODY] },
  }),
  '1,233 bytes': signed(padding(1_063)),
  '2,000 bytes': signed(padding(1_830)),
  'half of a transaction': edited(bytesOf(payment(1n)), (bytes) => bytes.subarray(0, 100)),
  'text that is not base64': () => '!!!!',
}
const FORGED = edited(bytesOf(payment(1n)), (bytes) => bytes.fill(0, 1, 33))

const simulate = (transaction, options) => ask('simulateTransaction', transaction, { ...BASE64, ...options })
const send = (transaction, options) => ask('sendTransaction', transaction, { ...BASE64, ...options })
const history = (options) => ask('getSignaturesForAddress', (node) => node.payer.base58, options)
/** A dispatch's account has its slot before this. */
const PAST_SLOT = { dataSlice: { offset: 21, length: 2_000 } }
const programAccounts = (options) =>
  ask('getProgramAccounts', mailbox, { ...BASE64, ...PAST_SLOT, ...options })
const TAGGED = { memcmp: { offset: 1, bytes: toBase58(Buffer.from('DISPATCH')) } }
const byAddress = (found) => found.toSorted((a, b) => a.pubkey.localeCompare(b.pubkey))

export const REQUESTS = {
  'an unknown method': ask('getNothing'),
  'a body that is not JSON': overHttp({ body: '{' }),
  'a request with no version': overHttp({ body: '{"id":1,"method":"getHealth"}' }),
  'a batch': overHttp({
    body: JSON.stringify(['getHealth', 'getNothing'].map((method, id) => ({ jsonrpc: '2.0', id, method }))),
  }),
  'an empty batch': overHttp({ body: '[]' }),
  'a body over 50 KiB': overHttp({ body: ' '.repeat(51_201) }),
  'another content type': overHttp({ headers: { 'content-type': 'text/plain' } }),
  'a GET': overHttp({ method: 'GET', body: undefined }),
  'parameters by name': () => ({ method: 'getBalance', params: { address: NOBODY.base58 } }),
  'a missing parameter': ask('getBalance'),
  'a number for an address': ask('getBalance', 5),
  'an unknown commitment': ask('getBalance', wallet, { commitment: 'soon' }),

  getHealth: ask('getHealth'),
  getVersion: ask('getVersion'),
  getEpochInfo: ask('getEpochInfo'),
  getLatestBlockhash: ask('getLatestBlockhash'),
  ...Object.fromEntries(
    [
      'getSlot',
      'getBlockHeight',
      'getSlotLeader',
      'getGenesisHash',
      'getFirstAvailableBlock',
      'minimumLedgerSlot',
    ].map((method) => [method, comparing(typeOf, ask(method))]),
  ),
  'a minContextSlot that is not reached': ask('getSlot', { minContextSlot: FUTURE_SLOT }),
  'a valid blockhash': ask('isBlockhashValid', (node) => node.blockhash),
  'a blockhash that is not valid': ask('isBlockhashValid', UNKNOWN_HASH),
  'a blockhash that is too short': ask('isBlockhashValid', 'abc'),
  'the rent of an empty account': ask('getMinimumBalanceForRentExemption', 0),
  'the rent of a delivery account': ask('getMinimumBalanceForRentExemption', 57),
  'the fee of a plain message': ask('getFeeForMessage', messageOf(payment(1n))),
  'the fee of a message with a price': ask('getFeeForMessage', messageOf(bidding)),
  'the fee of a price with no limit': ask(
    'getFeeForMessage',
    messageOf((node) => [computeUnitPrice(1_000_000n), ...payment(1n)(node), ...padding(1)(node)]),
  ),
  'the fee with an unknown blockhash': ask(
    'getFeeForMessage',
    messageOf(bidding, { blockhash: UNKNOWN_HASH }),
  ),
  'the fee of half a message': ask('getFeeForMessage', 'AQAB'),
  'the priority fees of an account': comparing(
    (fees) => fees.filter(({ prioritizationFee }) => prioritizationFee === 2_000_000).slice(0, 1),
    ask('getRecentPrioritizationFees', many(1, wallet)),
  ),
  'the priority fees of 129 accounts': ask('getRecentPrioritizationFees', many(129, wallet)),

  'a balance': ask('getBalance', wallet),
  'the balance after fees and rent': ask('getBalance', (node) => node.payer.base58),
  'the balance of no account': ask('getBalance', NOBODY.base58),
  'an address that is too short': ask('getBalance', 'abc'),
  'an address that is not base58': ask('getBalance', '0OIl'),
  'an account in the default encoding': ask('getAccountInfo', inbox),
  'an account in base58': ask('getAccountInfo', inbox, { encoding: 'base58' }),
  'a large account in base58': ask('getAccountInfo', outbox, { encoding: 'base58' }),
  'a large account in base64': ask('getAccountInfo', outbox, BASE64),
  'a slice past the end': ask('getAccountInfo', inbox, { ...BASE64, dataSlice: { offset: 40, length: 999 } }),
  'several accounts': ask('getMultipleAccounts', (node) => [wallet(node), NOBODY.base58, inbox(node)]),
  '100 accounts': ask('getMultipleAccounts', many(100, wallet)),
  '101 accounts': ask('getMultipleAccounts', many(101, wallet)),
  'a program’s accounts': comparing(byAddress, programAccounts()),
  'a program’s accounts by a tag': programAccounts({ filters: [TAGGED], withContext: true }),
  'a program’s accounts by size': programAccounts({ filters: [{ dataSize: 230 }] }),
  'a program’s accounts in the default encoding': programAccounts({ encoding: undefined, filters: [TAGGED] }),
  'five filters': programAccounts({ filters: Array(5).fill(TAGGED) }),
  'a filter of 129 bytes': programAccounts({
    filters: [{ memcmp: { offset: 0, bytes: Buffer.alloc(129).toString('base64'), ...BASE64 } }],
  }),

  'a transaction': ask('getTransaction', signatureOf('paid')),
  'a transaction in base64': ask('getTransaction', signatureOf('paid'), BASE64),
  'a failed transaction': ask('getTransaction', signatureOf('failed')),
  'a dispatch': ask('getTransaction', signatureOf('dispatched'), { maxSupportedTransactionVersion: 0 }),
  'a version 0 transaction': ask('getTransaction', signatureOf('versioned'), {
    maxSupportedTransactionVersion: 0,
  }),
  'a version 0 transaction, unasked': ask('getTransaction', signatureOf('versioned')),
  'a version above the node’s': ask('getTransaction', signatureOf('versioned'), {
    maxSupportedTransactionVersion: 1,
  }),
  'an unknown transaction': ask('getTransaction', UNKNOWN_SIGNATURE),
  'a transaction at processed': ask('getTransaction', signatureOf('paid'), PROCESSED),
  'a signature that is too short': ask('getTransaction', 'abc'),
  statuses: ask('getSignatureStatuses', ({ sent }) => [
    sent.paid.signature,
    UNKNOWN_SIGNATURE,
    sent.failed.signature,
  ]),
  'statuses from history': ask('getSignatureStatuses', many(1, signatureOf('failed')), {
    searchTransactionHistory: true,
  }),
  '257 statuses': ask('getSignatureStatuses', many(257, signatureOf('paid'))),
  'the signatures of an account': ask('getSignaturesForAddress', wallet),
  'a page of signatures': history({ limit: 2 }),
  'the signatures between two': history(({ sent }) => ({
    before: sent.versioned.signature,
    until: sent.init.signature,
  })),
  'the page after the oldest signature': ask('getSignaturesForAddress', inbox, ({ sent }) => ({
    before: sent.init.signature,
  })),
  'the signatures of no account': ask('getSignaturesForAddress', NOBODY.base58),
  'no signatures': history({ limit: 0 }),
  '1,001 signatures': history({ limit: 1_001 }),
  'signatures at processed': history(PROCESSED),
  'signatures from a slot that is not reached': history({ minContextSlot: FUTURE_SLOT }),

  'a block': ask('getBlock', slot, { transactionDetails: 'none', rewards: false }),
  'a future block': ask('getBlock', FUTURE_SLOT),
  'a block’s time': comparing(typeOf, ask('getBlockTime', slot)),
  'a future block’s time': ask('getBlockTime', FUTURE_SLOT),
  'a range of one block': comparing((slots) => slots.length, ask('getBlocks', slot, slot)),
  'future blocks': ask('getBlocks', FUTURE_SLOT),
  'two confirmed blocks': comparing(
    (slots) => slots.length,
    ask('getBlocksWithLimit', slot, 2, { commitment: 'confirmed' }),
  ),
  'confirmed blocks from the future': ask('getBlocksWithLimit', FUTURE_SLOT, 2, { commitment: 'confirmed' }),
  'too many blocks': ask('getBlocksWithLimit', slot, 500_001),

  'simulating a payment': simulate(signed(bidding)),
  'simulating a view': simulate(signed(callOf(5), { blockhash: UNKNOWN_HASH }), {
    replaceRecentBlockhash: true,
  }),
  'simulating with a table': simulate(signed(toEntry(1), { lookupTable: GENESIS_TABLE })),
  'simulating 1,232 bytes': simulate(signed(padding(1_062))),
  'simulating for accounts': (node) =>
    simulate(signed(payment(1n)), { accounts: { addresses: [wallet(node), NOBODY.base58] } })(node),
  'simulating a failure for accounts': (node) =>
    simulate(signed(payment(100n * SOL)), { accounts: { addresses: [wallet(node)] } })(node),
  'simulating for too many accounts': (node) =>
    simulate(signed(payment(1n)), { accounts: { addresses: many(4, wallet)(node) } })(node),
  'simulating a forgery': simulate(FORGED),
  'verifying a forgery': simulate(FORGED, { sigVerify: true }),
  'verifying with a new blockhash': simulate(FORGED, { sigVerify: true, replaceRecentBlockhash: true }),
  'sending a forgery': send(FORGED),
  'sending text that is not base58': send('0OIl', { encoding: 'base58' }),
  'sending in an encoding that is not binary': send(FORGED, { encoding: 'json' }),
  'sending a forgery with no preflight': comparing(typeOf, send(FORGED, { skipPreflight: true })),
  'sending an expired one with no preflight': send(BAD_TRANSACTIONS['an unknown blockhash'], {
    skipPreflight: true,
  }),
  'sending with no table and no preflight': send(BAD_TRANSACTIONS['a missing lookup table'], {
    skipPreflight: true,
  }),
  ...Object.fromEntries(
    Object.entries(BAD_TRANSACTIONS).flatMap(([name, transaction]) => [
      [`simulating ${name}`, simulate(transaction)],
      [`sending ${name}`, send(transaction)],
    ]),
  ),
}

/** The stand-in follows Agave 4, which is stricter here. */
export const CHANGED_IN_AGAVE_4 = {
  'an unknown `before`': {
    request: history({ before: UNKNOWN_SIGNATURE }),
    before: { result: [] },
    after: { error: { code: -32020 } },
  },
  'an unknown `until`': {
    request: ask('getSignaturesForAddress', wallet, { until: UNKNOWN_SIGNATURE }),
    before: { result: [{ signature: '<failed>' }, { signature: '<paid>' }] },
    after: { error: { code: -32020 } },
  },
}
