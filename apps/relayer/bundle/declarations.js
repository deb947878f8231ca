// The package's types for the config and for a message, written from the schemas that check them.
// scripts/package-types.js bundles and runs this.
import { z } from 'zod'
import { evmFields } from '../src/chains/evm/settings.ts'
import { sealevelOwnFields } from '../src/chains/solana/settings.ts'
import { starknetOwnFields } from '../src/chains/starknet/settings.ts'
import { relayerFields } from '../src/config/schema/relayer.ts'
import { Explanation, MessageSummary } from '../src/engine/explain/explanation.ts'

const member = (key, about, isRequired, type) =>
  `${about ? `/** ${about.replaceAll('*/', '*\\/')} */\n` : ''}${key}${isRequired ? `: ${type}` : `?: ${type} | undefined`}`
const objectType = (members) => `{\n${members.join('\n').replace(/^/gm, '  ')}\n}`
const literals = (values) => values.map((value) => JSON.stringify(value)).join(' | ')

/** `type` is what the docs call the value. In a chain's entry, a registry may supply any key, and add its own. */
function settingType(type, fields, inChain) {
  const [, listed] = /^list of (.*)s$/.exec(type) ?? []
  if (listed) return `readonly (${settingType(listed, fields, inChain)})[]`
  const [, item] = /^comma list: (.*)/.exec(type) ?? []
  if (item) return `string | readonly (${settingType(item, undefined, inChain)} | number)[]`
  if (fields) return `${type === 'endpoint' ? 'string | ' : ''}${settingsType(fields, inChain)}`
  const [, choices] = /^one of (.*)/.exec(type) ?? []
  // Imported JSON has the type `string`, whatever it says.
  if (choices) return `${literals(choices.split(', '))} | (string & {})`
  if (type === 'matching list') return 'readonly MatchingRule[]'
  if (type === 'any') return 'unknown'
  if (type === 'boolean') return type
  return /integer|number/.test(type) ? 'number | bigint | string' : 'string'
}

function settingsType(fields, inChain, more = []) {
  const members = Object.entries(fields).map(([key, { type, fields, about, whenUnset }]) =>
    member(key, about, whenUnset === 'required' && !inChain, settingType(type, fields, inChain)),
  )
  const type = objectType([...members, ...more])
  return inChain ? `Open<${type}>` : type
}

const chainType = (own) => settingsType({ ...evmFields, ...own }, true)
const chains = member('chains', 'Each chain by its name.', false, 'Readonly<Record<string, ChainSettings>>')

export const config = `type Open<T> = T | (T & Record<string, unknown>)
type OneOrMany<T> = T | readonly T[] | undefined
export interface MatchingRule {
  messageId?: OneOrMany<string>
  originDomain?: OneOrMany<number | string>
  destinationDomain?: OneOrMany<number | string>
  senderAddress?: OneOrMany<string>
  recipientAddress?: OneOrMany<string>
  bodyRegex?: string | undefined
}
export type ChainSettings = ${[{}, sealevelOwnFields, starknetOwnFields].map(chainType).join(' | ')}
/** The settings of a config file. */
export interface RelayerConfig ${settingsType(relayerFields, false, [chains])}
`

function schemaType(schema) {
  const { $ref, type, properties, required = [], items, additionalProperties } = schema
  const variants = schema.anyOf ?? schema.oneOf
  if ($ref) return $ref.split('/').at(-1)
  if (variants) return variants.map(schemaType).join(' | ')
  if (schema.enum || 'const' in schema) return literals(schema.enum ?? [schema.const])
  if (type === 'array') return `(${schemaType(items)})[]`
  if (properties)
    return objectType(
      Object.entries(properties).map(([key, value]) =>
        member(key, value.description, required.includes(key), schemaType(value)),
      ),
    )
  if (type === 'object') return `Record<string, ${schemaType(additionalProperties)}>`
  return type === 'integer' ? 'number' : (type ?? 'unknown')
}

const schemas = {}
for (const [name, schema] of Object.entries({ MessageSummary, Explanation })) {
  const { $defs, ...own } = z.toJSONSchema(schema)
  Object.assign(schemas, $defs, { [name]: own })
}

export const messages = Object.entries(schemas)
  .map(([name, schema]) => `export type ${name} = ${schemaType(schema)}\n`)
  .join('')
