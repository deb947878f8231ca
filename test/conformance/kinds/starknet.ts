import { type Fault, faults, mergeSettings, type RpcCall } from '@ferry/devnet'
import {
  carriedIds,
  felt,
  firstParameter,
  GAS_PRICE,
  invokeHash,
  padded,
  StarknetChain,
  StarknetOrigin,
  u256,
} from '@ferry/devnet/starknet'
import type { Misreports, StartChain } from '../kind.ts'

const BLOCK_MS = 500
const REORG_PERIOD = 20
/** Longer than Ferry waits for a receipt. */
const LONG_BLOCKS = 130
/** Each further signature would cost the node half as much CPU again, in every simulation. */
const THRESHOLD = 1
const DELIVERY_GAS = 52_000_000
const RECEIPT = 'starknet_getTransactionReceipt'
const NOT_FOUND = { error: { code: 29, message: 'Transaction hash not found' } }

const on =
  (methods: string[], fault: Fault): Fault =>
  (call, next) =>
    methods.includes(call.method) ? fault(call, next) : next(call)

const changeReceipts = (changes: (receipt: { execution_status: string }) => object): Fault =>
  on(
    [RECEIPT],
    faults.rewrite((receipt) => ({ ...receipt, ...changes(receipt) })),
  )

const changeEvents = (change: (events: never[]) => object[]): Fault =>
  on(
    ['starknet_getEvents'],
    faults.rewrite((page) => ({ ...page, events: change(page.events) })),
  )

function simulatedIn(call: RpcCall) {
  if (call.method === 'starknet_estimateFee') return firstParameter(call, 'request')
  if (call.method === 'starknet_simulateTransactions') return call.params.transactions ?? call.params[1]
  return []
}

/** The felts that a call has the node run code with. A message names an address in two halves. */
function inputsOf(call: RpcCall): bigint[] {
  const view = call.method === 'starknet_call' ? firstParameter(call, 'request') : undefined
  const inputs = view
    ? [view.contract_address, ...view.calldata]
    : simulatedIn(call).flatMap(({ calldata }) => calldata)
  return inputs.map(felt)
}

export const misreports: Misreports = {
  'a missing cost': changeReceipts(() => ({ actual_fee: undefined })),
  'a wrong cost': changeReceipts(() => ({ actual_fee: { amount: '0x1', unit: 'FRI' } })),
  'a missing status': changeReceipts(() => ({ execution_status: undefined, finality_status: undefined })),
  'a wrong status': changeReceipts(({ execution_status }) => ({
    execution_status: execution_status === 'SUCCEEDED' ? 'REVERTED' : 'SUCCEEDED',
  })),
  'a forgotten transaction': on(
    [RECEIPT, 'starknet_getTransactionStatus', 'starknet_getTransactionByHash'],
    () => NOT_FOUND,
  ),
}

export const start: StartChain = async ({ alpha, validators }, identity) => {
  const chain = await StarknetChain.start(identity)
  const { sequencer } = chain
  await chain.mailbox.write('set_default_ism', [
    await chain.deployMultisigIsm('messageId', validators, THRESHOLD),
  ])

  return {
    url: chain.url,
    origin: new StarknetOrigin(chain),
    entry: mergeSettings(chain.agentConfig(), { maxBatchSize: 4 }),
    steadyPrices: {},
    deliveryCost: BigInt(DELIVERY_GAS) * GAS_PRICE,
    lateFinality: { blocks: { reorgPeriod: REORG_PERIOD } },

    async newKey() {
      const { address, signer } = await chain.deployAccount()
      return { address, shown: address, signer }
    },
    balance: (key) => chain.balance(key),
    setBalance: (key, amount) => chain.setBalance(key, amount),
    paidBy: async (key) =>
      (await chain.paidBy(key)).map(({ hash, carried, delivered }) => ({ id: hash, carried, delivered })),
    unmined: async (key) =>
      sequencer.pool.filter(({ invoke }) => felt(invoke.sender_address) === felt(key)).length,

    async newRecipient({ trusting = false } = {}) {
      const recipient = await chain.deploySwitchableRecipient(trusting ? chain.noopIsm : undefined)
      const behaviours = { accepts: {}, reverts: { reverts: true }, costly: { burnedGas: 3 * DELIVERY_GAS } }
      return {
        address: recipient.address,
        shown: recipient.address,
        behave: (behaviour) => recipient.behave(behaviours[behaviour]),
      }
    },
    deliveredIds: () => chain.deliveredIds(),
    async dispatch(recipient) {
      const message = await chain.dispatch({ to: alpha, recipient })
      return { ...message, transaction: message.transactionHash, sender: chain.owner.address }
    },
    hasPaymaster: false,

    async stopBlocks() {
      chain.setBlockInterval(undefined)
      await sequencer.pause()
    },
    async resumeBlocks() {
      await sequencer.resume()
      chain.setBlockInterval(BLOCK_MS)
    },
    age: () => chain.mine(LONG_BLOCKS),
    async holdFinality() {
      const height = await chain.blockNumber()
      return async () => chain.reorg((await chain.blockNumber()) - height)
    },
    finalize: () => chain.mine(REORG_PERIOD),

    async broadcastOf(call) {
      if (call.method !== 'starknet_addInvokeTransaction') return undefined
      const invoke = firstParameter(call, 'invoke_transaction')
      return {
        id: invokeHash(invoke, chain.chainId),
        // A transaction is sent as JSON and not as bytes, so its signature stands for it.
        raw: invoke.signature[1],
        carried: carriedIds(invoke),
        payer: padded(invoke.sender_address),
      }
    },
    simulatedBy: (call) => simulatedIn(call).flatMap(carriedIds),
    runs: (call, account) =>
      inputsOf(call).some((input) => input === felt(account) || input === u256(account)[0]),
    readsEvents: ({ method }) => method === 'starknet_getEvents',
    omitEvents: (isOmitted) =>
      changeEvents((events) => events.filter(({ transaction_hash }) => !isOmitted(padded(transaction_hash)))),
    repeatEvents: changeEvents((events) => [...events, ...events]),

    stop: () => chain.stop(),
  }
}
