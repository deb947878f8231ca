import { randomBytes } from 'node:crypto'
import * as z from 'zod'
import { type DenyRule, decided, decisionKey } from '../../../core/controls.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { systemClock } from '../../../support/clock.ts'
import type { App } from '../app.ts'
import { HttpError } from '../errors.ts'
import { blockNumber, note, relayedChain } from '../fields.ts'
import { nonEmptyMatchingList, shownMatchingList, withinRuleLimits } from '../matching-lists.ts'
import { replies } from '../openapi.ts'
import { DenyRuleReply, PauseResult } from './types.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network'>

const params = z.object({ chain: z.string().describe('Its name or domain id.') })

function chainRoutes(app: App, { store, network }: Parts): void {
  const tags = ['Chains']
  for (const [verb, paused, summary] of [
    ['pause', true, 'Send nothing to or from a chain'],
    ['resume', false, 'Lift a pause'],
  ] as const)
    app.post(
      `/v1/chains/:chain/${verb}`,
      { schema: { summary, tags, params, response: replies(PauseResult) } },
      async (request) => {
        const { name, domainId } = relayedChain(network, request.params.chain).config
        await store.controls.update((controls) => {
          const others = controls.paused.filter((domain) => domain !== domainId)
          const edited = { ...controls, paused: paused ? [...others, domainId] : others }
          return decided(edited, decisionKey.paused(domainId), systemClock.now())
        })
        return { chain: name, paused }
      },
    )

  const span = z.strictObject({ from: blockNumber, to: blockNumber.optional() })
  app.post(
    '/v1/chains/:chain/rescan',
    {
      schema: {
        summary: 'Read blocks again, up to the tip unless `to` is given',
        tags,
        params,
        body: span.refine(({ from, to = from }) => to >= from, {
          path: ['to'],
          error: 'must not be below from.',
        }),
        response: replies(span.extend({ chain: z.string() })),
      },
    },
    async (request) => {
      const { name, domainId } = relayedChain(network, request.params.chain).config
      const { from, to = Number.MAX_SAFE_INTEGER } = request.body
      await store.index(domainId).requestRescan({ from, to })
      return { chain: name, ...request.body }
    },
  )
}

function denyRoutes(app: App, { config, store, network }: Parts): void {
  const tags = ['Deny rules']
  const response = replies(DenyRuleReply)
  const shown = (rule: DenyRule): z.infer<typeof DenyRuleReply> => ({
    ...rule,
    matchingList: shownMatchingList(rule.matchingList, network),
  })
  app.get(
    '/v1/deny-rules',
    {
      schema: {
        summary: 'List deny rules',
        tags,
        response: replies(z.object({ rules: z.array(DenyRuleReply) })),
      },
    },
    async () => ({ rules: (await store.controls.refresh()).deny.map(shown) }),
  )

  const body = z.strictObject({
    matchingList: nonEmptyMatchingList(config.ids, { mustMatch: true }),
    note: note.optional(),
  })
  app.post(
    '/v1/deny-rules',
    { schema: { summary: 'Skip every message that matches', tags, body, response } },
    async (request) => {
      const rule: DenyRule = {
        id: randomBytes(6).toString('hex'),
        ...request.body,
        createdAt: systemClock.now(),
      }
      await store.controls.update((controls) =>
        withinRuleLimits(
          decided({ ...controls, deny: [...controls.deny, rule] }, decisionKey.deny(rule), rule.createdAt),
        ),
      )
      return shown(rule)
    },
  )

  app.delete(
    '/v1/deny-rules/:id',
    {
      schema: {
        summary: 'Delete a deny rule, which releases what it skipped',
        tags,
        params: z.object({ id: z.string() }),
        response,
      },
    },
    async ({ params: { id } }) => {
      let deleted: DenyRule | undefined
      await store.controls.update((controls) => {
        deleted = controls.deny.find((rule) => rule.id === id)
        if (!deleted) throw new HttpError(404, 'No deny rule has this id. ferry deny list shows them.')
        const deny = controls.deny.filter((rule) => rule !== deleted)
        return decided({ ...controls, deny }, decisionKey.deny(deleted), systemClock.now())
      })
      return shown(deleted as DenyRule)
    },
  )
}

export function controlRoutes(app: App, parts: Parts): void {
  chainRoutes(app, parts)
  denyRoutes(app, parts)
}
