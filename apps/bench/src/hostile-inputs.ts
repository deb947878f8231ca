import {
  account,
  type Chain,
  type Contract,
  compile,
  MULTICALL3,
  type SentMessage,
  type Settings,
} from '@ferry/devnet'
import { encodeFunctionData, parseAbi } from 'viem'
import { chunk } from '../../relayer/src/support/collections.ts'
import type { Testbed } from './testbed.ts'

const KIB = 1_024
const LARGEST_SET = 255
const PAYMENTS = { count: 2_560, domains: 20, perTransaction: 320, gasLimit: 25_000_000n }
const AGGREGATE_WITH_VALUE = parseAbi(['function aggregate3Value((address,bool,uint256,bytes)[]) payable'])

/** One thing that a stranger controls, at or past the limit that `docs/security.md` gives for it. */
export interface HostileInput {
  name: string
  /** `gateway` is the URL of a server that answers with 1 MiB. */
  recipient(testbed: Testbed, gateway: string): Promise<Contract>
  bodyBytes?: number
  config?(recipient: Contract): Settings
  /** What else the stranger does with the first message, `scale` times as often as the name says. */
  afterwards?(origin: Chain, first: SentMessage, scale: number): Promise<void>
  /** What the first message must reach: a state, or a reason for waiting. */
  outcome: string
}

const behind =
  (deployIsm: (chain: Chain, gateway: string) => Promise<Contract>): HostileInput['recipient'] =>
  async ({ destination }, gateway) =>
    destination.deployRecipient(await deployIsm(destination, gateway))

const plain: HostileInput['recipient'] = ({ destination }) => destination.deploySwitchableRecipient()

const switchedTo =
  (mode: string, args: unknown[] = []): HostileInput['recipient'] =>
  async ({ destination }) => {
    const recipient = await destination.deploySwitchableRecipient()
    await recipient.write(mode, args)
    return recipient
  }

const longAnswer = (bytes: number, reverts: boolean): HostileInput['recipient'] =>
  behind((chain) => chain.deploy('LongAnswerIsm', [BigInt(bytes), reverts]))

async function inTurn<T>(count: number, make: (at: number) => Promise<T>): Promise<T[]> {
  const made: T[] = []
  for (let at = 0; at < count; at++) made.push(await make(at))
  return made
}

function unannounced(chain: Chain, label: string, size: number): Promise<Contract> {
  const validators = Array.from({ length: size }, (_, at) => account(`unannounced ${label}/${at}`))
  return chain.deployMultisigIsm('messageId', validators, 1)
}

const anyOf = async (chain: Chain, modules: Promise<Contract[]>): Promise<Contract> =>
  chain.deployAggregationIsm(await modules, 1)

async function payOften(origin: Chain, { id }: SentMessage, scale: number): Promise<void> {
  const paymaster = origin.interchainGasPaymaster
  const domains = await inTurn(PAYMENTS.domains, async (at) => {
    const domain = 70_000 + at
    return { domain, weiPerGas: await origin.quoteGas(domain, 1n) }
  })
  // Each is larger than those before it, and so takes the place of one.
  const calls = Array.from({ length: Math.ceil(PAYMENTS.count * scale) }, (_, at) => {
    const { domain, weiPerGas } = domains[at % domains.length] as (typeof domains)[number]
    const gas = BigInt(at + 1)
    const data = paymaster.encode('payForGas', [id, domain, gas, origin.owner.address])
    return [paymaster.address, false, gas * weiPerGas, data] as const
  })
  for (const some of chunk(calls, PAYMENTS.perTransaction))
    await origin.send({
      to: MULTICALL3,
      data: encodeFunctionData({ abi: AGGREGATE_WITH_VALUE, args: [some] }),
      value: some.reduce((sum, [, , value]) => sum + value, 0n),
      gas: PAYMENTS.gasLimit,
    })
}

export const HOSTILE_INPUTS: readonly HostileInput[] = [
  { name: 'An ordinary message', recipient: plain, outcome: 'final' },
  {
    name: 'An ordinary message, of which one is paid 2,560 times for 20 domains',
    recipient: plain,
    afterwards: payOften,
    outcome: 'final',
  },
  {
    name: 'An unpaid body of 100 KiB',
    recipient: plain,
    bodyBytes: 100 * KIB,
    config: ({ address }) => ({
      gasPaymentEnforcement: [
        { type: 'minimum', payment: 1, matchingList: [{ recipientAddress: address }] },
        { type: 'none' },
      ],
    }),
    outcome: 'gas-unpaid',
  },
  { name: 'A body of 100 KiB that is delivered', recipient: plain, bodyBytes: 100 * KIB, outcome: 'final' },
  {
    name: 'A body that takes a `bodyRegex` 4 million steps',
    recipient: plain,
    bodyBytes: 1_980,
    config: ({ address }) => ({ blacklist: [{ recipientAddress: address, bodyRegex: '[0-7].{990}\\bff' }] }),
    outcome: 'final',
  },
  {
    name: 'A recipient that burns all its gas',
    recipient: switchedTo('burnAllGas'),
    outcome: 'delivery-reverts',
  },
  {
    name: 'A recipient that reverts with 1 MiB',
    recipient: switchedTo('revertAtLength', [BigInt(KIB * KIB)]),
    outcome: 'delivery-reverts',
  },
  {
    name: 'An ISM that answers with 1 MiB',
    recipient: longAnswer(KIB * KIB, false),
    outcome: 'ism-too-large',
  },
  {
    name: 'An ISM that reverts with 3 MiB',
    recipient: longAnswer(3 * KIB * KIB, true),
    outcome: 'ism-unreadable',
  },
  {
    name: 'A tree of 256 ISMs',
    recipient: behind((chain) =>
      anyOf(
        chain,
        inTurn(15, (branch) =>
          anyOf(
            chain,
            inTurn(16, (leaf) => unannounced(chain, `${branch}/${leaf}`, 1)),
          ),
        ),
      ),
    ),
    outcome: 'awaiting-signatures',
  },
  {
    name: 'A tree of 1,020 validators that have not announced',
    recipient: behind((chain) =>
      anyOf(
        chain,
        inTurn(4, (set) => unannounced(chain, `${set}`, LARGEST_SET)),
      ),
    ),
    outcome: 'awaiting-signatures',
  },
  {
    name: 'A gateway that answers with 1 MiB',
    recipient: behind((chain, gateway) =>
      chain.deploy(compile('AttestedGatewayIsm', 'AttestedIsms'), [
        [`${gateway}/{sender}/{data}`],
        account('attester').address,
      ]),
    ),
    config: () => ({ allowPrivateGateways: true }),
    outcome: 'transaction-too-large',
  },
]
