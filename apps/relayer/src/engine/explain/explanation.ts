import type { IsmNode } from '@ferry/ism'
import type { Hex } from 'viem'
import type { Description } from '../../core/protocol.ts'
import type { Obstacle, Progress, Slot, Spend, State, TimelineEntry } from '../../core/record.ts'

/** What a record says, with no call to any chain. Plain JSON; times are Unix milliseconds. */
export interface MessageSummary {
  id: Hex
  protocol: string
  /** A configured chain's name, and otherwise its domain id. */
  origin: string
  destination: string
  originDomain: number
  destinationDomain: number
  nonce: number
  /** These three are written as their chain's users write them. */
  sender: string
  recipient: string
  originTransaction: string
  originBlock: number
  app: string
  state: State
  reason?: string
  detail?: string
  /** One sentence on what would unblock it. */
  remedy?: string
  seenAt: number
  since: number
  retries: number
  nextAttemptAt?: number
  /** Our transaction that carries it. */
  slot?: Slot
  delivery?: Progress['delivery']
  spent: Spend
}

/** How an attempt would end now. It can be ahead of the stored state. */
export type Outlook = { status: 'deliverable' | 'delivered' } | ({ status: 'blocked' } & Obstacle)

/** A summary, and what the chains say now. */
export interface Explanation extends MessageSummary, Description {
  /** With `chains`, no relayer was asked, and the state is the one that a relayer would give it. */
  source?: 'relayer' | 'chains'
  outlook?: Outlook
  /** Our transactions that carry it and are not final, oldest first. */
  transactions?: Hex[]
  timeline: TimelineEntry[]
  body: Hex
  ism?: IsmNode
  /** The estimate of its delivery. */
  gasNeeded?: number
  revert?: { data: Hex; text: string }
  /** Why the parts that come from the chains are missing. */
  incomplete?: string
}
