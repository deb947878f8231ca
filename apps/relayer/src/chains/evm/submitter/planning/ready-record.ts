import type { Call, MessageRecord } from '../../../../core/record.ts'

export type ReadyRecord = MessageRecord & { progress: { call: Call } }
