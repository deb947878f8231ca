// Warp routers on EVM, and the hooks behind them.
import { addressToBytes32, type Hex, sliceBytes, word } from '@ferry/codec'
import { type Address, toFunctionSelector } from 'viem'
import type { EvmChain } from '../../../chains/evm/chain.ts'
import { ZERO_ADDRESS } from '../../../config/literals.ts'
import { asAddress, asBool, asUint, asWord, type Decoder, view } from '../../views.ts'
import {
  type Hooks,
  noHooks,
  type RateLimit,
  type Reserve,
  type RouterReader,
} from '../routes/router-reader.ts'
import { TOPICS } from './abi.ts'

/** IPostDispatchHook.sol: HookTypes. */
const HookType = {
  routing: 1n,
  aggregation: 2n,
  merkleTree: 3n,
  paymaster: 4n,
  fallbackRouting: 5n,
  pausable: 7n,
  protocolFee: 8n,
  rateLimited: 10n,
  mailboxDefault: 13n,
  amountRouting: 14n,
  timelockRouting: 16n,
} as const
/** A route's owner chooses its hooks. A mainnet's default ones are about six. */
const MAX_HOOKS = 32
/** The views by which routers name the bridges other than CCTP that they use. */
const OTHER_BRIDGES = ['everclearAdapter()', 'oft()', 'l2Bridge()']
/** The ABI's encoding of empty bytes as the only argument. */
const EMPTY_BYTES = [32, 0]

const asAddresses: Decoder<Address[]> = (abi) => abi.array('hooks', () => abi.address('hook'))
const addressOf = (account: Hex): Address => sliceBytes(account, 12, 20)
const isSet = (address: Address | undefined): address is Address => (address ?? ZERO_ADDRESS) !== ZERO_ADDRESS

export class EvmRouters implements RouterReader {
  readonly #chain: EvmChain

  constructor(chain: EvmChain) {
    this.#chain = chain
  }

  async enrolls(router: Hex, domain: number, remote: Hex): Promise<boolean | undefined> {
    const [enrolled, shares] = await Promise.all([
      this.#view(addressOf(router), 'routers(uint32)', asWord, domain),
      this.#view(addressOf(router), 'crossCollateralRouters(uint32,bytes32)', asBool, domain, remote),
    ])
    return enrolled === undefined ? undefined : enrolled === remote || shares === true
  }

  /** Mailbox.sol runs its required hook, and then the sender's own or else its default one. */
  async hooks(router: Hex, destination: number): Promise<Hooks> {
    const { mailbox } = this.#chain.config
    const [required, own, usual] = await Promise.all([
      this.#view(mailbox, 'requiredHook()', asAddress),
      this.#view(addressOf(router), 'hook()', asAddress),
      this.#view(mailbox, 'defaultHook()', asAddress),
    ])
    const found = noHooks()
    const seen = new Set<Address>()
    for (let next = [required, isSet(own) ? own : usual]; next.length > 0; ) {
      const level = [...new Set(next.filter(isSet))].filter((hook) => !seen.has(hook))
      const room = level.slice(0, MAX_HOOKS - seen.size)
      found.unknown.push(...level.slice(room.length, room.length + 1))
      for (const hook of room) seen.add(hook)
      next = (await Promise.all(room.map((hook) => this.#visit(hook, destination, found)))).flat()
    }
    return found
  }

  async reserve(router: Hex, standard: string): Promise<Reserve> {
    if (standard.includes('Synthetic')) return { kind: 'unlimited' }
    const address = addressOf(router)
    // The registry gives routers on top of another bridge the standard of those that hold collateral.
    const [burnsAndMints, ...bridges] = await Promise.all(
      ['tokenMessenger()', ...OTHER_BRIDGES].map((signature) => this.#view(address, signature, asAddress)),
    )
    if (isSet(burnsAndMints)) return { kind: 'unlimited' }
    if (bridges.some(isSet)) return { kind: 'unknown', why: 'Another bridge moves its tokens.' }
    if (standard.includes('Native')) return { kind: 'collateral', amount: await this.#chain.balance(address) }
    const ask = async (
      kind: 'collateral' | 'minting limit',
      getter: string,
      signature: string,
    ): Promise<Reserve> => {
      const token = await this.#view(address, getter, asAddress)
      const amount = token && (await this.#view(token, signature, asUint, address))
      const why = `The router’s ${getter} does not answer ${signature}.`
      return amount === undefined ? { kind: 'unknown', why } : { kind, amount }
    }
    if (standard.includes('XERC20')) {
      const isLockbox = standard.includes('Lockbox')
      const limit = ask(
        'minting limit',
        isLockbox ? 'xERC20()' : 'wrappedToken()',
        'mintingCurrentLimitOf(address)',
      )
      return isLockbox ? this.#withinLockbox(address, await limit) : limit
    }
    if (standard.includes('Fiat')) return ask('minting limit', 'wrappedToken()', 'minterAllowance(address)')
    if (/Owner|Rebase/.test(standard)) return ask('collateral', 'vault()', 'maxWithdraw(address)')
    if (standard.includes('Collateral')) return ask('collateral', 'wrappedToken()', 'balanceOf(address)')
    return { kind: 'unknown', why: 'The route’s file gives the router no standard that Ferry knows.' }
  }

  /** RateLimited.sol. Those that follow a router's collateral have a `warpRouter`, and count in its token. */
  async rateLimit(address: Hex): Promise<RateLimit | undefined> {
    const [level, capacity, seconds, router, maxDelay] = await Promise.all(
      ['calculateCurrentLevel()', 'maxCapacity()', 'DURATION()', 'warpRouter()', 'maxDelay()'].map(
        (signature) => this.#view(address, signature, asUint),
      ),
    )
    if (capacity === undefined || seconds === undefined) return undefined
    return {
      // Early releases revert here while the capacity is 0.
      level: level ?? 0n,
      capacity,
      seconds: Number(seconds),
      counts: router === undefined ? 'message' : 'token',
      maxDelaySeconds: maxDelay === undefined ? undefined : Number(maxDelay),
    }
  }

  async paidBy({ id, transaction }: { id: Hex; transaction: Hex }): Promise<Hex[]> {
    const logs = (await this.#chain.receipt(transaction))?.logs ?? []
    const payments = logs.filter(({ topics }) => topics[0] === TOPICS.gasPayment && topics[1] === id)
    return [...new Set(payments.map(({ address }) => address))]
  }

  /** Such a router mints an xERC20, and then trades it for what a lockbox holds. */
  async #withinLockbox(router: Address, limit: Reserve): Promise<Reserve> {
    const [lockbox, token] = await Promise.all([
      this.#view(router, 'lockbox()', asAddress),
      this.#view(router, 'wrappedToken()', asAddress),
    ])
    const amount = token && lockbox && (await this.#view(token, 'balanceOf(address)', asUint, lockbox))
    if (amount === undefined) return { kind: 'unknown', why: 'The router names no lockbox with a balance.' }
    return 'amount' in limit && amount < limit.amount ? { kind: 'collateral', amount } : limit
  }

  /** Notes what a hook does, and gives the hooks that it calls. */
  async #visit(hook: Address, destination: number, found: Hooks): Promise<(Address | undefined)[]> {
    const address = (signature: string, ...args: number[]): Promise<Address | undefined> =>
      this.#view(hook, signature, asAddress, ...args)
    const type = await this.#view(hook, 'hookType()', asUint)
    switch (type) {
      case HookType.aggregation:
        return (await this.#view(hook, 'hooks(bytes)', asAddresses, ...EMPTY_BYTES)) ?? []
      case HookType.amountRouting:
        return Promise.all([address('lower()'), address('upper()')])
      case HookType.mailboxDefault:
        return [await this.#view(this.#chain.config.mailbox, 'defaultHook()', asAddress)]
      case HookType.fallbackRouting:
      case HookType.routing:
      case HookType.timelockRouting: {
        const [routed, fallback, readyAt, remote] = await Promise.all([
          address('hooks(uint32)', destination),
          address('fallbackHook()'),
          this.#view(hook, 'readyAt(bytes32)', asUint, 0),
          this.#view(hook, 'routers(uint32)', asWord, destination),
        ])
        // TimelockRouter.sol calls itself a routing hook, but the hook that it names serves only its own message.
        const isTimelock = readyAt !== undefined
        const next = isTimelock ? undefined : [routed, fallback].find(isSet)
        if (isTimelock && remote && BigInt(remote) > 0n)
          found.companions.push({ sender: addressToBytes32(hook), recipient: remote })
        else if (!next) found.refusing.push(hook)
        return [next]
      }
      case HookType.pausable:
        if (await this.#view(hook, 'paused()', asBool)) found.refusing.push(hook)
        return []
      case HookType.merkleTree:
        found.trees.push(hook)
        return []
      case HookType.paymaster:
        found.paymasters.push(hook)
        return []
      case HookType.rateLimited:
        found.rateLimits.push(hook)
        return []
      default:
        if (type !== HookType.protocolFee) found.unknown.push(hook)
        return []
    }
  }

  async #view<T>(
    to: Address,
    signature: string,
    decode: Decoder<T>,
    ...args: (number | Hex)[]
  ): Promise<T | undefined> {
    const data: Hex = `${toFunctionSelector(signature)}${args.map((arg) => word(BigInt(arg))).join('')}`
    return (await view(this.#chain, to, data, decode)).value
  }
}
