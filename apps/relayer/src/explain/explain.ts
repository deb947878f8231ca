import type { Context } from '../runtime/context.ts'
import { bodyOf, type MessageRecord } from '../store/record.ts'
import type { Explanation } from './explanation.ts'
import { summarize } from './summary.ts'

/** Explains a stored record. It never throws for a chain that is down: `incomplete` then says so. */
export async function explainRecord(record: MessageRecord, { network }: Context): Promise<Explanation> {
  const { timeline, gasNeeded } = record.progress
  return { ...summarize(record, network), timeline, body: bodyOf(record.message), gasNeeded }
}
