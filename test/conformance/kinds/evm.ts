import { randomUUID } from 'node:crypto'
import {
  account,
  carriedIds,
  chainMetadata,
  coreAddresses,
  EvmOrigin,
  type Fault,
  faults,
  mergeSettings,
  type RpcCall,
  startChain,
} from '@ferry/devnet'
import { keccak256, parseEther, parseGwei, parseTransaction, recoverTransactionAddress } from 'viem'
import type { Misreports, StartChain } from '../kind.ts'

const BLOCK_MS = 500
const REORG_PERIOD = 20
/** Longer than Ferry waits for a receipt. */
const LONG_BLOCKS = 130
const RECEIPTS = ['eth_getTransactionReceipt', 'eth_getBlockReceipts']
const SIMULATIONS = ['eth_call', 'eth_estimateGas', 'eth_simulateV1']

const on =
  (methods: string[], fault: Fault): Fault =>
  (call, next) =>
    methods.includes(call.method) ? fault(call, next) : next(call)

function changeReceipts(changes: (receipt: { status: string }) => object): Fault {
  const change = (receipt) => ({ ...receipt, ...changes(receipt) })
  return on(
    RECEIPTS,
    faults.rewrite((found) => (Array.isArray(found) ? found.map(change) : change(found))),
  )
}

const simulatedData = ({ method, params }: RpcCall): string[] =>
  SIMULATIONS.includes(method) ? (JSON.stringify(params[0]).match(/0x[\da-f]+/gi) ?? []) : []

export const misreports: Misreports & Record<string, Fault> = {
  'a missing cost': changeReceipts(() => ({ effectiveGasPrice: undefined })),
  'a missing amount of gas': changeReceipts(() => ({ gasUsed: undefined })),
  'a wrong cost': changeReceipts(() => ({ effectiveGasPrice: '0x1', gasUsed: '0x5208' })),
  'a missing status': changeReceipts(() => ({ status: undefined })),
  'a wrong status': changeReceipts(({ status }) => ({ status: status === '0x1' ? '0x0' : '0x1' })),
  'a forgotten transaction': on([...RECEIPTS, 'eth_getTransactionByHash'], () => ({ result: null })),
}

export const start: StartChain = async (devnet, identity) => {
  const chain = await startChain({ ...identity, chainId: identity.domainId + 1_000_000 })
  await chain.mailbox.write('setDefaultIsm', [await devnet.multisigIsm(chain, 'messageId')])
  const entry = { ...chainMetadata(chain, [chain.url]), ...coreAddresses(chain) }
  let mining: NodeJS.Timeout | undefined

  return {
    url: chain.url,
    origin: new EvmOrigin(chain),
    entry: mergeSettings(entry, { maxBatchSize: 4 }),
    steadyPrices: {
      transactionOverrides: {
        maxFeePerGas: `${parseGwei('12')}`,
        maxPriorityFeePerGas: `${parseGwei('10')}`,
      },
    },
    deliveryCost: parseEther('0.0014'),
    lateFinality: { blocks: { reorgPeriod: REORG_PERIOD } },

    async newKey() {
      const { key, address } = account(randomUUID())
      return { address, shown: address.toLowerCase(), signer: { key } }
    },
    balance: (key) => chain.balance(key),
    async setBalance(key, amount) {
      await chain.setBalance(key, amount)
    },
    paidBy: async (key) =>
      (await chain.audit(key)).transactions.map(({ hash, carried, delivered }) => ({
        id: hash,
        carried,
        delivered,
      })),
    unmined: async ({ address }) => (await chain.node.pooledNonces(address)).length,

    async newRecipient({ trusting = false } = {}) {
      const ism = trusting ? await chain.deploy('NoopIsm') : undefined
      const recipient = await chain.deploySwitchableRecipient(ism)
      const calls = { accepts: ['accept'], reverts: ['revertWith', ['no']], costly: ['burnGas', [600_000n]] }
      return {
        address: recipient.address,
        shown: recipient.address.toLowerCase(),
        behave: async (behaviour) => void (await recipient.write(...calls[behaviour])),
      }
    },
    deliveredIds: () => chain.deliveredIds(),
    async dispatch(recipient, gas) {
      const message = await chain.dispatch({ to: devnet.alpha, recipient, gas })
      return { ...message, transaction: message.transactionHash, sender: chain.owner.address.toLowerCase() }
    },
    hasPaymaster: true,

    async stopBlocks() {
      clearInterval(mining)
      await chain.setMining('manual')
    },
    async resumeBlocks() {
      await chain.setMining('auto')
      await chain.mine()
      mining = setInterval(() => chain.mine().catch(() => undefined), BLOCK_MS)
    },
    age: () => chain.mine(LONG_BLOCKS),
    async holdFinality() {
      const height = await chain.blockNumber()
      return async () => chain.reorg((await chain.blockNumber()) - height)
    },
    finalize: () => chain.mine(REORG_PERIOD),

    async broadcastOf({ method, params: [raw] }) {
      if (method !== 'eth_sendRawTransaction') return undefined
      const payer = await recoverTransactionAddress({ serializedTransaction: raw })
      const carried = carriedIds(parseTransaction(raw).data ?? '0x')
      return { id: keccak256(raw), raw, carried, payer: payer.toLowerCase() }
    },
    simulatedBy: (call) => simulatedData(call).flatMap(carriedIds),
    runs: (call, { shown }) =>
      simulatedData(call).some((data) => data.toLowerCase().includes(shown.slice(2))),
    readsEvents: ({ method }) => method === 'eth_getLogs',
    omitEvents: (isOmitted) => faults.dropLogs(({ transactionHash }) => isOmitted(transactionHash)),
    repeatEvents: on(
      ['eth_getLogs'],
      faults.rewrite((logs) => [...logs, ...logs]),
    ),

    async stop() {
      clearInterval(mining)
      await chain.stop()
    },
  }
}
