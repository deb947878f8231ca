import type { Contract } from '../chain/contract.ts'
import type { ChaosChain } from './chaos-chain.ts'
import type { Scenario, ScenarioContext } from './scenario.ts'
import type { Strangers } from './strangers.ts'

/** More than a message has retries. */
const EMPTY_PAYMENTS = 75
const LARGE_BODY_BYTES = 100_000
/** A block has room for this many large bodies. */
const PER_TRANSACTION = 4

const originFor = ({ network, random }: ScenarioContext): ChaosChain =>
  random.pick(network.chains.filter(({ chain }) => chain !== network.strangers.chain))

function sendTo(recipients: (strangers: Strangers) => Contract[], count: number, bytes = 0): Scenario {
  return async (context) => {
    const { strangers } = context.network
    const origin = originFor(context)
    const body = `${context.random.between(0, 1)}`.padEnd(bytes, '.')
    for (const recipient of recipients(strangers))
      await origin.dispatch({ to: strangers.chain, recipient, count, body, perTransaction: PER_TRANSACTION })
  }
}

/** Each payment wakes a message that is backing off, and must not use up its retries. */
const payNothing: Scenario = async (context) => {
  const origin = originFor(context)
  const { chain, recipients } = context.random.pick(
    context.network.chains.filter((other) => other !== origin),
  )
  const victim = await origin.betweenBlocks(() =>
    origin.chain.dispatch({ to: chain, recipient: recipients.reverting }),
  )
  for (let paid = 0; paid < EMPTY_PAYMENTS; paid++)
    await origin.betweenBlocks(() => origin.chain.payForGas(victim, 0n))
}

/** What these leave behind stays to the end of the run. */
export const STRANGERS: Record<string, Scenario> = {
  'pay nothing for another’s message': payNothing,
  'burn gas only at a price': sendTo(({ gasBurner }) => [gasBurner], 2),
  'revert with 512 KB': sendTo(({ hugeRevert }) => [hugeRevert], 4),
  'send large unpaid bodies': sendTo(({ unpaid }) => [unpaid], 20, LARGE_BODY_BYTES),
  'name unannounced validators': sendTo(({ unannounced }) => unannounced, 2),
  'name a gateway that stays pending': sendTo(({ pendingGateway }) => [pendingGateway], 10),
}
