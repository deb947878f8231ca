import type { Address, Hex } from 'viem'
import { calldataGas, TRANSACTION_GAS } from '../../chains/evm/gas-limits.ts'
import type { Call } from '../../core/record.ts'
import { bigMin, bigSum } from '../../support/numbers.ts'
import { calldata } from './contracts.ts'
import type { Allowance, Demands } from './demands.ts'
import type { Compose } from './facts.ts'
import type { Packet } from './packet.ts'
import { originOf } from './pathway.ts'

/** What the endpoint uses before it calls the app. */
const ENDPOINT_GAS = 60_000
/** A transfer to a new account, through Multicall3. */
const DROP_GAS = 45_000
/** More than any block holds, and still an exact number. */
const MOST_GAS = 2n ** 48n

/** An estimate would do for most apps, but one that catches its own failures behaves differently on less gas. */
function funded(to: Address, data: Hex, { gas, value }: Allowance, extraGas = 0): Call {
  // Each level of calls holds back a 64th, and there are two at most.
  const forwarded = Math.ceil(Number(bigMin(gas, MOST_GAS)) * (64 / 63) ** 2)
  const minGas = forwarded + TRANSACTION_GAS + calldataGas(data) + ENDPOINT_GAS + extraGas
  return { to, data, value: value > 0n ? `${value}` : undefined, minGas }
}

export function commitCall({ header, payloadHash }: Packet, library: Address): Call {
  return { to: library, data: calldata('commitVerification', [header, payloadHash]) }
}

function receiveData({ pathway, nonce, guid, message }: Packet): Hex {
  return calldata('lzReceive', [originOf(pathway, nonce), pathway.to.app, guid, message, '0x'])
}

export function receiveCall(packet: Packet, { receive }: Demands): Call {
  return funded(packet.pathway.to.endpoint, receiveData(packet), receive)
}

/** The drops and the delivery pass or fail as one. The endpoint takes a packet once, so no drop is paid twice. */
export function receiveWithDropsCall(packet: Packet, { receive, drops }: Demands, multicall: Address): Call {
  const calls = [
    ...drops.map(({ receiver, amount }) => ({ target: receiver, value: amount, callData: '0x' as const })),
    { target: packet.pathway.to.endpoint, value: receive.value, callData: receiveData(packet) },
  ]
  const data = calldata('aggregate3Value', [calls.map((call) => ({ ...call, allowFailure: false }))])
  const value = bigSum(calls.map((call) => call.value))
  return funded(multicall, data, { gas: receive.gas, value }, drops.length * DROP_GAS)
}

export function composeCall(
  { pathway, guid }: Packet,
  { from, to, index, message }: Compose,
  allowance: Allowance,
): Call {
  return funded(pathway.to.endpoint, calldata('lzCompose', [from, to, guid, index, message, '0x']), allowance)
}
