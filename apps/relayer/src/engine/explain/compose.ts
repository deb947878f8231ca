import type { Hex } from '@ferry/codec'
import { withDeadline } from '@ferry/io/timing'
import { bodyOf, type MessageRecord, type Obstacle } from '../../core/record.ts'
import { errorText } from '../../support/text.ts'
import type { Assessment, Inquiry } from './assess.ts'
import type { Explanation } from './explanation.ts'
import { outlookOf } from './outlook.ts'
import { summarize } from './summary.ts'

const DESCRIBE_MS = 8_000

/** What the chains said of a message, and why they said no more. */
export interface Survey {
  assessment?: Assessment
  /** What stops it apart from its own merits, such as a pause or an empty key. */
  held?: Obstacle
  gaps: string[]
}

function revertOf(
  { reason, progress }: MessageRecord,
  assessment: Assessment | undefined,
  describe: (data: Hex) => string,
): Explanation['revert'] {
  const live = assessment?.status === 'waiting' ? assessment.wait.revert : undefined
  const data = live ?? progress.revert
  if (data === undefined) return undefined
  const text = describe(data)
  // A stored revert outlives its wait, so it is shown only while the record gives it as the cause.
  return live || (reason !== undefined && progress.detail?.includes(text)) ? { data, text } : undefined
}

/** Puts a record and a survey together. The state and reason are the record's. */
export async function compose(
  record: MessageRecord,
  { assessment, held, gaps }: Survey,
  { config, network, protocols }: Pick<Inquiry, 'config' | 'network' | 'protocols'>,
): Promise<Explanation> {
  const { message, progress } = record
  const protocol = protocols.named(message.protocol)
  const gasNeeded = assessment?.gas ?? progress.gasNeeded
  const missing = [...gaps]
  const described = (!message.omitted && protocol?.describe?.(record, gasNeeded)) || Promise.resolve({})
  const description = await withDeadline(
    described,
    DESCRIBE_MS,
    `no answer within ${DESCRIBE_MS / 1_000} s`,
  ).catch((error: unknown) => {
    missing.push(`Its protocol could not describe it: ${errorText(error)}.`)
  })

  return {
    ...summarize(record, network, await config.knownRoutes()),
    ...description,
    timeline: progress.timeline,
    body: message.omitted ? '0x' : bodyOf(message),
    outlook: outlookOf(record, assessment, held),
    ism: assessment?.tree,
    gasNeeded,
    revert: revertOf(
      record,
      assessment,
      (data) =>
        protocol?.revertText?.(data, message.destinationDomain) ??
        network.find(message.destinationDomain)?.tx.describeRevert(data) ??
        data,
    ),
    incomplete: missing.length > 0 ? missing.join(' ') : undefined,
  }
}
