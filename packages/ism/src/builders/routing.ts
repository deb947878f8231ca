import { asAddress, describeFailure, messageCall, selector, view } from '../calls.ts'
import type { ConfigurationWatch } from '../configuration-watch.ts'
import { GAS } from '../gas.ts'
import { ModuleType } from '../module-types.ts'
import { BACKOFF, impossible, withWakes } from '../reasons.ts'
import type { BuilderVerdict, MetadataBuilder } from '../types.ts'

const ROUTE = selector('route(bytes)')

/** A route may depend on the body, so it is asked for every message. */
export function routingBuilder(watch: ConfigurationWatch): MetadataBuilder {
  return {
    moduleType: ModuleType.routing,
    async build(ism, context): Promise<BuilderVerdict> {
      const { value: child, result } = await view(
        context.destination,
        ism,
        messageCall(ROUTE, context.messageBytes),
        asAddress,
      )
      if (!child || BigInt(child) === 0n) {
        const wakes = await watch.answerChanges(ism, ROUTE, result, context)
        return impossible(
          'no-route',
          `route() of ISM ${ism} ${describeFailure(result)}.`,
          `The ISM’s owner must set a route for this message from domain ${context.message.origin}.`,
          // A blank message can revert in the same way for a reason of its own, so the watch is not enough.
          [...wakes, BACKOFF],
        )
      }
      const { tree: _, ...verdict } = await context.build(child)
      if (verdict.status === 'ready') return { ...verdict, gas: GAS.call + (verdict.gas ?? GAS.unknown) }
      return withWakes(verdict, await watch.answerChanges(ism, ROUTE, result, context))
    },
  }
}
