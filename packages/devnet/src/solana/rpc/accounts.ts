import { toBase58 } from '../keys.ts'
import { type AccountState, RENT_EXEMPT_EPOCH } from '../ledger/vm.ts'
import {
  addressOf,
  bytesOf,
  type Config,
  configOf,
  flag,
  invalid,
  listOf,
  oneOf,
  optional,
  unsigned,
} from './params.ts'
import { JsonRpcError, type Methods } from './server.ts'
import { blockFor, type View, withContext } from './view.ts'

type Encoding = 'binary' | 'base58' | 'base64'

const MAX_ACCOUNTS = 100
const MAX_FILTERS = 4
const MAX_BASE58_BYTES = 128

function encodeData(data: Buffer, encoding: Encoding): unknown {
  if (encoding === 'base64') return [data.toString('base64'), encoding]
  if (data.length > MAX_BASE58_BYTES) {
    const advice = 'Encoded binary (base 58) data should be less than 128 bytes, please use Base64 encoding.'
    throw new JsonRpcError(-32600, advice)
  }
  return encoding === 'binary' ? toBase58(data) : [toBase58(data), encoding]
}

/** Each method has its own default encoding. */
export function accountEncoder(config: Config, fallback: Encoding): (state?: AccountState) => object | null {
  const encoding = oneOf(config.encoding, ['binary', 'base58', 'base64'], fallback)
  const slice = optional(config.dataSlice, configOf)
  const start = slice ? unsigned(slice.offset) : 0
  const end = slice && start + unsigned(slice.length)
  return (state) => {
    if (!state?.lamports) return null
    const data = encodeData(state.data.subarray(start, end), encoding)
    return { ...state, data, rentEpoch: RENT_EXEMPT_EPOCH, space: state.data.length }
  }
}

function filterOf(value: unknown): (data: Buffer) => boolean {
  const { dataSize, memcmp } = configOf(value)
  if (dataSize !== undefined) {
    const size = unsigned(dataSize)
    return (data) => data.length === size
  }
  const { offset, bytes, encoding } = configOf(memcmp)
  const start = unsigned(offset)
  const wanted = bytesOf(bytes, oneOf(encoding, ['base58', 'base64'], 'base58'))
  if (wanted.length > MAX_BASE58_BYTES) throw invalid('Invalid param: DataTooLarge')
  return (data) => start <= data.length && wanted.equals(data.subarray(start, start + wanted.length))
}

export const ACCOUNT_METHODS: Methods<View> = {
  getBalance(view, [address, options]) {
    const block = blockFor(view, configOf(options))
    return withContext(block, view.ledger.accounts.at(addressOf(address), block.slot)?.lamports ?? 0)
  },

  getAccountInfo(view, [address, options]) {
    const config = configOf(options)
    const block = blockFor(view, config)
    const state = view.ledger.accounts.at(addressOf(address), block.slot)
    return withContext(block, accountEncoder(config, 'binary')(state))
  },

  getMultipleAccounts(view, [addresses, options]) {
    const config = configOf(options)
    const block = blockFor(view, config)
    const encode = accountEncoder(config, 'base64')
    const states = listOf(addresses, MAX_ACCOUNTS, addressOf).map((key) =>
      view.ledger.accounts.at(key, block.slot),
    )
    return withContext(block, states.map(encode))
  },

  getProgramAccounts(view, [address, options]) {
    const program = addressOf(address)
    if (!view.servesProgramAccounts) {
      const refusal = `${program} excluded from account secondary indexes; this RPC method unavailable for key`
      throw new JsonRpcError(-32010, refusal)
    }
    const config = configOf(options)
    const block = blockFor(view, config)
    const encode = accountEncoder(config, 'binary')
    const filters = listOf(config.filters ?? [], MAX_FILTERS, filterOf, 'filters')
    const accounts = view.ledger.accounts
      .ownedBy(program, block.slot)
      .filter(([, { data }]) => filters.every((matches) => matches(data)))
      // No order is promised, so it must not be the order of creation.
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([pubkey, state]) => ({ pubkey, account: encode(state) }))
    return flag(config.withContext) ? withContext(block, accounts) : accounts
  },

  getMinimumBalanceForRentExemption: ({ ledger }, [size]) => ledger.vm.rentExemption(unsigned(size)),
}
