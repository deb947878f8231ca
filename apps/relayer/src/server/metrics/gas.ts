import type { Hex } from '@ferry/codec'
import { formatUnits } from 'viem'
import type { ChainConfig } from '../../config/types.ts'
import { isFirstFinal } from '../../core/sending/costs.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import type { Instruments } from './instruments.ts'

type Parts = Pick<EngineParts, 'config' | 'events' | 'store' | 'network' | 'protocols'>

const ROUTE = ['protocol', 'origin', 'destination'] as const

const tokens = (wei: bigint, { nativeToken }: ChainConfig): number =>
  Number(formatUnits(wei, nativeToken.decimals))

/** Payments are counted from the final record, which holds each once however often its log was read. */
function routeMetrics(define: Instruments, { store, network, protocols }: Parts): void {
  const gasPaid = define.counter({
    name: 'ferry_gas_paid_total',
    labels: ROUTE,
    help: 'Gas that senders paid for, on final messages that Ferry spent gas on.',
  })
  const gasSpent = define.counter({
    name: 'ferry_gas_spent_total',
    labels: ROUTE,
    help: 'Gas that Ferry spent on those messages, failed attempts included.',
  })
  const tokensPaid = define.counter({
    name: 'ferry_paid_tokens_total',
    labels: ROUTE,
    help: "What senders paid for those messages, in the origin's native token.",
  })
  const tokensSpent = define.counter({
    name: 'ferry_spent_tokens_total',
    labels: ROUTE,
    help: "What Ferry spent on those messages, in the destination's native token.",
  })

  store.onChange((change) => {
    const { spent } = change.progress
    if (!isFirstFinal(change) || spent.gas <= 0) return
    const { protocol, originDomain, destinationDomain } = change.record.message
    const [origin, destination] = [network.find(originDomain), network.find(destinationDomain)]
    if (!origin || !destination) return
    const route = { protocol, origin: origin.name, destination: destination.name }
    const paid = protocols.named(protocol)?.paid?.(change.record) ?? { gas: 0n, wei: 0n }
    gasPaid(route, Number(paid.gas))
    gasSpent(route, spent.gas)
    tokensPaid(route, tokens(paid.wei, origin.config))
    tokensSpent(route, tokens(BigInt(spent.wei), destination.config))
  })
}

function walletMetrics(define: Instruments, { events, config }: Parts): void {
  const fees = define.counter({
    name: 'ferry_transaction_fee_tokens_total',
    labels: ['chain'],
    help: "Fees of all mined transactions, reverts and no-ops included, in the chain's native token.",
  })
  define.zeros(() => {
    for (const { name } of config.chains) fees({ chain: name }, 0)
  })
  events.on('transaction', (chain, _event, cost) => {
    const payer = cost && config.chains.find(({ name }) => name === chain)
    if (payer) fees({ chain }, tokens(cost, payer))
  })

  define.storedGauge(
    {
      name: 'hyperlane_wallet_balance',
      labels: ['chain', 'wallet_address', 'wallet_name', 'token_address', 'token_symbol', 'token_name'],
      help: 'Balance of each signer, in whole native tokens.',
    },
    (report, { chains }) => {
      const native = {
        wallet_name: 'relayer',
        token_address: 'none',
        token_symbol: 'Native',
        token_name: 'Native',
      }
      for (const { config: chain, ids, submitter } of chains)
        for (const { signer, balance } of submitter?.lanes ?? []) {
          // The Rust relayer writes this one address without 0x.
          const wallet = {
            chain: chain.name,
            wallet_address: ids.showAccount(signer.toLowerCase() as Hex).replace(/^0x/, ''),
            ...native,
          }
          if (balance !== undefined) report(wallet, tokens(BigInt(balance), chain))
        }
    },
  )

  define.chainGauge(
    {
      name: 'ferry_runway_seconds',
      help: "How long the chain's signers can pay at its recent rate. Absent while they have funds and nothing is spent.",
    },
    ({ runwaySeconds }) => runwaySeconds,
  )

  define.chainGauge(
    {
      name: 'hyperlane_gas_price',
      help: 'The base fee, or else the gas price, in wei. Absent while no submitter has read it for two minutes.',
    },
    ({ submitter, holders }) =>
      submitter?.gasPrice === undefined || !holders.submitter ? undefined : Number(submitter.gasPrice),
  )
}

function dailyLimitMetrics(define: Instruments): void {
  define.chainGauge(
    {
      name: 'ferry_spent_today_tokens',
      help: 'Spent since midnight UTC, on a chain that has a daily limit.',
    },
    ({ config, spentToday }) =>
      config.spendLimit.perDay === undefined ? undefined : tokens(spentToday, config),
  )
  define.chainGauge(
    { name: 'ferry_spend_limit_tokens', help: 'That limit, `spendLimit.perDay`, in whole native tokens.' },
    ({ config }) =>
      config.spendLimit.perDay === undefined ? undefined : tokens(config.spendLimit.perDay, config),
  )
}

/** What is paid, what is spent, and what is left. */
export function gasMetrics(define: Instruments, parts: Parts): void {
  routeMetrics(define, parts)
  walletMetrics(define, parts)
  dailyLimitMetrics(define)
}
