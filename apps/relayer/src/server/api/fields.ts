// Request fields that several routes share.
import type { Hex } from 'viem'
import * as z from 'zod'
import type { IdParser } from '../../config/id-parser.ts'
import { parseHexDigits, parseIntegerBetween } from '../../config/literals.ts'
import { normalise, printable } from '../../config/spelling.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Network } from '../../core/network.ts'
import { HttpError } from './errors.ts'
import { LIMITS } from './limits.ts'

export const MAX_UINT32 = 0xffff_ffff

/** A string that `parse` reads, or refuses by returning `undefined`. `form` completes "must be". */
export function parsed<T>(form: string, parse: (text: string) => T | undefined): z.ZodType<T, string> {
  return z
    .string({ error: ({ input }) => (Array.isArray(input) ? 'must be one value.' : undefined) })
    .describe(`Must be ${form}.`)
    .transform((text, context) => {
      const value = parse(text.trim())
      if (value === undefined) context.addIssue(`must be ${form}.`)
      return value as T
    })
}

export const hash32 = parsed('32 bytes in hex', (text): Hex | undefined => {
  const digits = parseHexDigits(text)
  return digits?.length === 64 ? `0x${digits}` : undefined
})

export const transactionId = (ids: IdParser): z.ZodType<Hex, string> =>
  parsed(ids.transactionForm, ids.parseTransaction)

export const address = (ids: IdParser): z.ZodType<Hex, string> =>
  parsed('20 or 32 bytes in hex, base58 or bech32', ids.parseAccount)

export const uint32 = z.int().min(0).max(MAX_UINT32)
export const blockNumber = z.int().min(0)

export function integerText(min = 0, max = MAX_UINT32): z.ZodType<number, string> {
  return parsed(`an integer from ${min} to ${max}`, (text) => parseIntegerBetween(text, min, max))
}

export const pageSize = integerText(1, LIMITS.page).default(LIMITS.defaultPage)

export const note = z.string().max(LIMITS.noteLength)

export function findChain(network: Network, nameOrDomain: string | number): ChainDriver | undefined {
  const wanted = normalise(`${nameOrDomain}`)
  return (
    network.chains.find(({ name }) => normalise(name) === wanted) ??
    network.chains.find(({ config }) => `${config.domainId}` === `${nameOrDomain}`)
  )
}

export const chainList = ({ chains }: Network): string =>
  chains.map(({ name, config }) => `${name} (${config.domainId})`).join(', ')

export function relayedChain(network: Network, nameOrDomain: string | number): ChainDriver {
  const chain = findChain(network, nameOrDomain)
  if (chain) return chain
  const name = printable(`${nameOrDomain}`)
  throw new HttpError(404, `Chain ${name} is not relayed. The chains are ${chainList(network)}.`)
}
