import { describeRevert } from '../../chains/evm/revert.ts'
import type { Protocol } from '../../core/protocol.ts'
import { bodyOf, type MessageRecord } from '../../core/record.ts'
import { errorText } from '../../support/text.ts'
import { withinTime } from '../../support/time-limit.ts'
import type { Assessment, Inquiry } from './assess.ts'
import type { Explanation, Outlook } from './explanation.ts'
import { summarize } from './summary.ts'

const DESCRIBE_MS = 8_000

/** What the chains said of a message, and why they said no more. */
export interface Survey {
  assessment?: Assessment
  gaps: string[]
}

function outlookOf(assessment: Assessment): Outlook {
  if (assessment.status === 'ready') return { status: 'deliverable' }
  if (assessment.status === 'done') return { status: 'delivered' }
  const { reason, detail, remedy } = assessment.status === 'waiting' ? assessment.wait : assessment.obstacle
  return { status: 'blocked', reason, detail, remedy }
}

function revertOf(
  { reason, progress }: MessageRecord,
  assessment: Assessment | undefined,
  protocol: Protocol | undefined,
): Explanation['revert'] {
  const live = assessment?.status === 'waiting' ? assessment.wait.revert : undefined
  const data = live ?? progress.revert
  if (data === undefined) return undefined
  const text = protocol?.revertText?.(data) ?? describeRevert(data)
  // A stored revert outlives its wait, so it is shown only while the record gives it as the cause.
  return live || (reason !== undefined && progress.detail?.includes(text)) ? { data, text } : undefined
}

/** Puts a record and a survey together. The state and reason are the record's. */
export async function compose(
  record: MessageRecord,
  { assessment, gaps }: Survey,
  { network, protocols }: Pick<Inquiry, 'network' | 'protocols'>,
): Promise<Explanation> {
  const { message, progress } = record
  const protocol = protocols.named(message.protocol)
  const gasNeeded = assessment?.gas ?? progress.gasNeeded
  const missing = [...gaps]
  const described = protocol?.describe?.(record, gasNeeded) ?? Promise.resolve({})
  const description = await withinTime(described, DESCRIBE_MS, 'no answer').catch((error: unknown) => {
    missing.push(`Its protocol could not describe it: ${errorText(error)}.`)
  })

  return {
    ...summarize(record, network),
    ...description,
    timeline: progress.timeline,
    body: bodyOf(message),
    outlook: assessment && outlookOf(assessment),
    ism: assessment?.tree,
    gasNeeded,
    revert: revertOf(record, assessment, protocol),
    incomplete: missing.length > 0 ? missing.join(' ') : undefined,
  }
}
