import * as z from 'zod'
import { RELOAD_PATH, type ReloadReport, type Requester } from '../../../core/reload.ts'
import type { App } from '../app.ts'
import { replies } from '../openapi.ts'
import { ReloadReply } from './types.ts'

export type Reload = (requester: Requester) => Promise<ReloadReport>

export function reloadRoute(app: App, reload: Reload): void {
  const schema = {
    summary: 'Have this replica read its config files again',
    tags: ['Status'],
    // A client that sends settings must not think that they were applied.
    body: z.strictObject({}).nullish(),
    response: { ...replies(ReloadReply), 422: ReloadReply.extend({ message: z.string() }) },
  }
  app.post(RELOAD_PATH, { schema }, async ({ method, ip: client }, reply) => {
    const report = await reload({ method, client })
    if (report.ok) return report
    return reply.code(422).send({ message: `Nothing was changed. ${report.problems.join(' ')}`, ...report })
  })
}
