import pLimit from 'p-limit'
import { bodyMatches, rememberMatch } from '../config/body-regex.ts'
import { type MatchingList, type MatchSubject, slowPatterns } from '../config/matching-list.ts'
import { subjectOf } from '../core/policy/filters.ts'
import type { Envelope } from '../core/record.ts'
import type { MatchThread } from './match-thread.ts'

const DEADLINE_MS = 30_000

const turns = pLimit(1)
const underWay = new Map<string, Promise<void>>()
let thread: MatchThread | undefined

async function matchOnThread(bodyRegex: string, subject: MatchSubject): Promise<boolean> {
  try {
    thread ??= new (await import('./match-thread.ts')).MatchThread()
    const question = { list: [{ bodyRegex }], subjects: [subject] }
    return (await thread.matches(question, AbortSignal.timeout(DEADLINE_MS)))[0] === true
  } catch {
    thread?.close()
    thread = undefined
    return bodyMatches(bodyRegex, subject.body)
  }
}

function learn(pattern: string, subject: MatchSubject): Promise<void> {
  const key = `${subject.id} ${pattern}`
  const work =
    underWay.get(key) ??
    turns(matchOnThread, pattern, subject)
      .then((matches) => rememberMatch(pattern, subject.body, matches))
      .finally(() => underWay.delete(key))
  underWay.set(key, work)
  return work
}

/**
 * Runs the patterns that may be slow on this message's body on another thread, so that the rules, which do not
 * wait, find their verdicts remembered. It is `undefined` when there is nothing to wait for, and never rejects.
 */
export function matchAhead(message: Envelope, rules: MatchingList): Promise<unknown> | undefined {
  const subject = subjectOf(message)
  const patterns = message.omitted ? [] : slowPatterns(rules, subject)
  if (patterns.length === 0) return undefined
  return Promise.allSettled(patterns.map((pattern) => learn(pattern, subject)))
}
