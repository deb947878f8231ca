// What `ferry init` asks, and how each answer is read. A flag and a typed answer have the same form.

import { createInterface } from 'node:readline/promises'
import { parseUnits } from 'viem/utils'
import { normalise } from '../../../config/spelling.ts'
import type { ChainConfig } from '../../../config/types.ts'
import { Exit, ExitError } from '../../../support/exit.ts'
import { plainText } from '../../../support/text.ts'
import type { Arguments } from '../../terminal/arguments.ts'
import { note } from '../../terminal/output.ts'

export interface Question<T> {
  flag: string
  /** Lines that lead up to it. The last one is the prompt. */
  text: string[]
  /** Completes "must be". */
  form: string
  /** Taken for an empty answer, and where nobody can be asked. Without one, the flag is required there. */
  fallback?: string
  parse(answer: string): T | undefined
}

/** Gives the line that the user typed; `undefined` when the input has ended. */
export type Prompt = (prompt: string) => Promise<string | undefined>

export const promptOnTerminal: Prompt = async (prompt) => {
  const terminal = createInterface({ input: process.stdin, output: process.stderr })
  const closed = new Promise<undefined>((resolve) => terminal.once('close', () => resolve(undefined)))
  return Promise.race([terminal.question(prompt), closed])
    .catch(() => undefined)
    .finally(() => terminal.close())
}

export async function answerTo<T>(
  question: Question<T>,
  args: Arguments,
  prompt: Prompt | undefined,
): Promise<T> {
  const { flag, text, form, fallback, parse } = question
  const given = args.parsed(flag, form, (answer) => parse(answer.trim()))
  if (given !== undefined) return given
  if (!prompt) {
    const taken = fallback === undefined ? undefined : parse(fallback)
    if (taken !== undefined) return taken
    throw new ExitError(Exit.usage, ...text.slice(0, -1), `Give --${flag}: it must be ${form}.`)
  }
  for (const line of text.slice(0, -1)) note(line)
  for (;;) {
    const typed = await prompt(`${plainText(text.at(-1) ?? '', 500)}${fallback ? ` [${fallback}]` : ''} `)
    if (typed === undefined) {
      // The cursor is still behind the prompt.
      note('')
      throw new ExitError(Exit.problem, 'Stopped. Nothing was written.')
    }
    const answer = parse(typed.trim() || (fallback ?? ''))
    if (answer !== undefined) return answer
    note(`It must be ${form}.`)
  }
}

export const itemsOf = (answer: string): string[] => answer.split(/[\s,]+/).filter(Boolean)

const NONE = 'none'
const namesOf = (chains: readonly ChainConfig[]): string => chains.map(({ name }) => name).join(',')
const findIn = (chains: readonly ChainConfig[], written: string): ChainConfig | undefined =>
  chains.find(({ name }) => normalise(name) === normalise(written))

/** `idle` have made no block lately. Only `suggested` are known not to be a public chain whose RPC has stalled. */
export function finalityQuestion(
  chains: readonly ChainConfig[],
  idle: readonly ChainConfig[],
  suggested: readonly ChainConfig[],
): Question<string[]> {
  return {
    flag: 'instant-finality',
    text: [
      `No blocks come by themselves on ${namesOf(idle)}, so the newest message would never be final.`,
      'Which chains cannot reorg, and may count each block as final?',
    ],
    form: `${NONE}, or a comma list of chains among ${namesOf(chains)}`,
    fallback: namesOf(suggested) || NONE,
    parse(answer) {
      if (answer.toLowerCase() === NONE) return []
      const names = itemsOf(answer).map((written) => findIn(chains, written)?.name)
      return names.length > 0 && names.every((name) => name !== undefined) ? names : undefined
    },
  }
}

export type Storage =
  | { type: 'localStorage'; path: string }
  | { type: 's3'; bucket: string; region: string }
  | { type: 'gcs'; bucket: string }

export const STORAGE_QUESTION: Question<Storage> = {
  flag: 'checkpoints',
  text: [
    'Validators publish to a folder, which only a relayer on this host can read, or to a public bucket.',
    'Which folder, s3://BUCKET/REGION or gs://BUCKET?',
  ],
  form: 'a folder, s3://BUCKET/REGION or gs://BUCKET',
  fallback: 'validators',
  parse(answer) {
    const [, bucket, region] = /^s3:\/\/([a-z0-9][a-z0-9.-]+)\/([a-z0-9-]+)\/?$/.exec(answer) ?? []
    if (bucket && region) return { type: 's3', bucket, region }
    const [, googleBucket] = /^gs:\/\/([a-z0-9][\w.-]+)\/?$/.exec(answer) ?? []
    if (googleBucket) return { type: 'gcs', bucket: googleBucket }
    return answer === '' || /^\w+:|\p{C}/u.test(answer) ? undefined : { type: 'localStorage', path: answer }
  },
}

/** By chain name, in the token's smallest unit. */
export type DailyLimits = Map<string, bigint>

/** `costly` are those whose gas is likely to cost money. */
export function limitsQuestion(
  chains: readonly ChainConfig[],
  costly: readonly ChainConfig[],
): Question<DailyLimits> {
  const example = (costly.length > 0 ? costly : chains).map(({ name }) => `${name}=0.05`).join(',')
  return {
    flag: 'daily-limit',
    text: [
      `Your key pays for gas, in ${costly.map(({ name, nativeToken }) => `${nativeToken.symbol} on ${name}`).join(', ')}.`,
      `What may it spend in a day, as in ${example}?`,
    ],
    form: `${NONE}, or whole tokens for each chain, as in ${example}`,
    fallback: NONE,
    parse(answer) {
      const limits: DailyLimits = new Map()
      if (answer.toLowerCase() === NONE) return limits
      for (const item of itemsOf(answer)) {
        const [, written = '', tokens = '', fraction = ''] = /^(.+)=(\d{1,20}(?:\.(\d+))?)$/.exec(item) ?? []
        const chain = findIn(chains, written)
        if (!chain || limits.has(chain.name) || fraction.length > chain.nativeToken.decimals) return undefined
        limits.set(chain.name, parseUnits(tokens, chain.nativeToken.decimals))
      }
      return limits.size > 0 ? limits : undefined
    },
  }
}
