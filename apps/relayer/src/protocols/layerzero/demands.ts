import { bytes32ToAddress, decodeLzOptions, type LzOption, type LzOptions } from '@ferry/codec'
import { type Address, type Hex, pad } from 'viem'
import { bigSum } from '../../support/numbers.ts'
import { tryDecode } from '../views.ts'

export interface Allowance {
  gas: bigint
  /** In wei. */
  value: bigint
}

/** What a packet's options ask of whoever executes it. */
export interface Demands {
  receive: Allowance
  /** By compose index. */
  composes: Map<number, Allowance>
  drops: { receiver: Address; amount: bigint }[]
}

export const NOTHING: Allowance = { gas: 0n, value: 0n }

function listOf(options: LzOptions): readonly LzOption[] {
  if (options.type === 3) return options.options
  const receive = { kind: 'receive', gas: options.gas } as const
  if (options.type === 1) return [receive]
  return [receive, { kind: 'nativeDrop', amount: options.amount, receiver: pad(options.receiver) }]
}

const plus = (total: Allowance, { gas, value = 0n }: { gas: bigint; value?: bigint }): Allowance => ({
  gas: total.gas + gas,
  value: total.value + value,
})

/** `undefined` for options that cannot be read, or that drop to something other than an EVM address. */
export function demandsOf(bytes: Hex): Demands | undefined {
  const options = tryDecode(() => decodeLzOptions(bytes))
  if (!options) return undefined
  const demands: Demands = { receive: NOTHING, composes: new Map(), drops: [] }
  for (const option of listOf(options)) {
    if (option.kind === 'receive') demands.receive = plus(demands.receive, option)
    if (option.kind === 'compose')
      demands.composes.set(option.index, plus(demands.composes.get(option.index) ?? NOTHING, option))
    if (option.kind !== 'nativeDrop' || option.amount === 0n) continue
    const receiver = bytes32ToAddress(option.receiver)
    if (!receiver) return undefined
    demands.drops.push({ receiver, amount: option.amount })
  }
  return demands
}

/** All that it would take from the deliverer's own funds. */
export function totalValue({ receive, composes, drops }: Demands): bigint {
  return bigSum([
    ...[receive, ...composes.values()].map(({ value }) => value),
    ...drops.map(({ amount }) => amount),
  ])
}
