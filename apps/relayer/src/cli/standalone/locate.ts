import { isHex } from '@ferry/codec'
import type { Hex } from 'viem'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { MinedTransaction } from '../../core/chain-history.ts'
import { COMPLETION_FACT, type MessageRecord } from '../../core/record.ts'
import { errorText } from '../../support/text.ts'
import { type Found, findFacts, findMessages, recordsIn } from './search.ts'
import type { Session } from './session.ts'

/** Messages of one transaction, or why there are none. `gaps` names what could not be searched. */
export type Located =
  | { status: 'found'; origin: ChainDriver; records: MessageRecord[] }
  | { status: 'none'; why: string; gaps: string[] }

export function messagesOf({ hash, success, events }: MinedTransaction, origin: ChainDriver): Located {
  const records = recordsIn(events)
  if (records.length > 0) return { status: 'found', origin, records }
  const [delivered] = events.flatMap((event) =>
    event.kind === 'fact' && event.name === COMPLETION_FACT ? [event.id] : [],
  )
  const what = !success
    ? 'reverted, so it sent no message'
    : delivered
      ? `sent no message: it delivered one. Give that one’s id, ${delivered}, to ferry explain`
      : 'sent no message through the configured contracts'
  return {
    status: 'none',
    why: `Transaction ${origin.ids.showTransaction(hash)} on ${origin.name} ${what}.`,
    gaps: [],
  }
}

const namesOf = (chains: readonly ChainDriver[]): string => chains.map(({ name }) => name).join(', ')

/** A hash that may be an id stays hex. A longer one is written as the chains that could have it write it. */
const shown = (hash: Hex, chains: readonly ChainDriver[]): string =>
  (isHex(hash, 32) ? undefined : chains.find(({ ids }) => ids.isTransaction(hash)))?.ids.showTransaction(
    hash,
  ) ?? hash

async function inTransaction(
  hash: Hex,
  chains: readonly ChainDriver[],
  session: Session,
): Promise<Found<Located | undefined>> {
  const gaps: string[] = []
  const ask = async (chain: ChainDriver): Promise<Located> => {
    const mined = await session
      .use(chain)
      .then(() => chain.history.transaction(hash))
      .catch((error: unknown) => void gaps.push(`${chain.name} could not be searched: ${errorText(error)}`))
    return mined ? messagesOf(mined, chain) : Promise.reject()
  }
  const possible = chains.filter(({ ids }) => ids.isTransaction(hash))
  return { found: await Promise.any(possible.map(ask)).catch(() => undefined), gaps }
}

export async function locateTransaction(
  hash: Hex,
  chains: readonly ChainDriver[],
  session: Session,
): Promise<Located> {
  const { found, gaps } = await inTransaction(hash, chains, session)
  return (
    found ?? {
      status: 'none',
      why: `No mined transaction ${shown(hash, chains)} was found on ${namesOf(chains)}.`,
      gaps,
    }
  )
}

/** An id and a transaction hash look alike, so both are tried at once. */
export async function locate(hash: Hex, chains: readonly ChainDriver[], session: Session): Promise<Located> {
  if (!isHex(hash, 32)) return locateTransaction(hash, chains, session)
  const asId = findMessages([hash], chains, undefined, session)
  const byId = async (): Promise<Located> => {
    const { found: records } = await asId
    const origin = records[0] && session.network.find(records[0].message.originDomain)
    return origin ? { status: 'found', origin, records } : Promise.reject()
  }
  const byTransaction = async (): Promise<Located> =>
    (await inTransaction(hash, chains, session)).found ?? Promise.reject()
  return Promise.any([byId(), byTransaction()]).catch(async () => ({
    status: 'none',
    why: `No message or mined transaction ${hash} was found on ${namesOf(chains)}.`,
    gaps: (await asId).gaps,
  }))
}

/** Adds what the origin has said of one transaction's messages since, up to the moment `until` if that is given. */
export async function withLaterFacts(
  records: readonly MessageRecord[],
  origin: ChainDriver,
  until: number | undefined,
  session: Session,
): Promise<Found<MessageRecord[]>> {
  const from = Math.min(...records.map(({ message }) => message.block))
  session.proveFrom(origin, from)
  const { found, gaps } = await findFacts(records, origin, { fromBlock: from, until }, session)
  return {
    found: records.map((record) => ({
      ...record,
      facts: { ...record.facts, ...found.get(record.message.id) },
    })),
    gaps: gaps.map((gap) => `${gap} A later payment may be missing.`),
  }
}
