import { GAS } from '../gas.ts'
import { ModuleType } from '../module-types.ts'
import { BACKOFF, impossible, withWakes } from '../reasons.ts'
import type { ReaderBuilder } from '../types/request.ts'
import type { BuilderVerdict } from '../types/results.ts'

/** A route may depend on the body, so it is read for every message. */
export const routingBuilder: ReaderBuilder = {
  moduleType: ModuleType.routing,
  async build(ism, context): Promise<BuilderVerdict> {
    const route = await context.isms.route(ism)
    if (!route.ok)
      return impossible(
        'no-route',
        `route() of ISM ${ism} ${route.problem}.`,
        `The ISM’s owner must set a route for this message from domain ${context.message.origin}.`,
        // A watch can miss a change that affects this message alone, so the message is retried as well.
        [...(await route.wakesOnChange()), BACKOFF],
      )
    const { tree: _, ...verdict } = await context.build(route.value)
    if (verdict.status === 'ready') return { ...verdict, gas: GAS.call + (verdict.gas ?? GAS.unknown) }
    return withWakes(verdict, await route.wakesOnChange())
  },
}
