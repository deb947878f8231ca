// To add a key, put it in relayer.ts and in `Config` (../types.ts). A key of every kind of chain goes in chain.ts, and
// is passed on in ../network/chain-kind.ts. One kind's key goes in its own settings.ts. Then run this file with `-u`.
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { evmFields } from '../../chains/evm/settings.ts'
import { sealevelSigner } from '../../chains/solana/keypair.ts'
import { sealevelOwnFields } from '../../chains/solana/settings.ts'
import { starknetOwnFields, starkSigner } from '../../chains/starknet/settings.ts'
import { loaded } from '../load.fixture.ts'
import { type Field, type Fields, section } from '../reading/field.ts'
import { relayerFields, unneededVariables } from './relayer.ts'
import { signer } from './signer.ts'
import { validatorChainFields, validatorFields } from './validator.ts'

const PAGE = fileURLToPath(new URL('../../../../../docs/configuration.md', import.meta.url))

function flatten(fields: Fields, prefix = ''): [string, Field<unknown>][] {
  return Object.entries(fields).flatMap(([name, field]) => {
    const key = prefix + name
    if (field.whenUnset === 'section') return flatten(field.fields, `${key}.`)
    const inside = field.type === 'object' ? `${key}.` : `${key}[].`
    const items =
      field.fields && field.type !== 'signer' && field.type !== 'list of signers'
        ? flatten(field.fields, inside)
        : []
    return [[key, field], ...items]
  })
}

function table(head: string[], rows: string[][]) {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}

/** A value's exact range and form are left to the error that refuses it. */
const shortType = (type: string) =>
  type
    .replace(/^(integer|number) from .*/, '$1')
    .replace(/address of \d+ bytes in \w+|Starknet address in hex/, 'address')
    .replace(/^one of |http\(s\) | of at most .*/, '')

function keyTable(fields: Fields) {
  const rows = flatten(fields)
    .filter(([, { whenUnset }]) => whenUnset !== 'unneeded')
    .map(([key, { type, whenUnset, about }]) => {
      const fallback = typeof whenUnset === 'object' ? `\`${whenUnset.default}\`` : whenUnset
      return [`\`${key}\``, shortType(type) + (fallback === 'optional' ? '' : ` (${fallback})`), about]
    })
  return table(['Key', 'Value (default)', 'Meaning'], rows)
}

function unneededList() {
  const keys = [
    ...flatten(relayerFields),
    ...flatten({ ...evmFields, urReveal: sealevelOwnFields.urReveal }, 'chains.NAME.'),
  ]
    .filter(([, { whenUnset }]) => whenUnset === 'unneeded')
    .map(([key]) => key)
  return [...keys, ...Object.keys(unneededVariables)].map((key) => `- \`${key}\``).join('\n')
}

async function expectTables(path: string, tables: Record<string, string>) {
  let page = readFileSync(path, 'utf8')
  for (const [name, rows] of Object.entries(tables)) {
    const block = new RegExp(`(<!-- schema: ${name} -->\n).*?(<!-- end -->)`, 's')
    expect(page).toMatch(block)
    page = page.replace(block, (_, start, end) => `${start}${rows}\n${end}`)
  }
  await expect(page).toMatchFileSnapshot(path)
}

test("the page's tables are the schema's (`vitest run -u` on this file rewrites them)", async () => {
  const tables = {
    relayer: keyTable(relayerFields),
    chain: keyTable(evmFields),
    signer: keyTable(signer.fields),
    sealevel: keyTable(sealevelOwnFields),
    'sealevel-signer': keyTable(sealevelSigner.fields),
    starknet: keyTable(starknetOwnFields),
    'starknet-signer': keyTable(starkSigner.fields),
    unneeded: unneededList(),
  }
  await expectTables(PAGE, tables)
})

test("so are those of the validator's page", async () => {
  const { additionalQuorumRpcUrls, ...rest } = validatorChainFields
  const chain = { additionalQuorumRpcUrls: { ...additionalQuorumRpcUrls, fields: undefined }, ...rest }
  const rows = { ...validatorFields, 'chains.NAME': section(chain) }
  await expectTables(PAGE.replace('configuration.md', 'validator.md'), { validator: keyTable(rows) })
})

test("the page's example loads", async () => {
  const example = /```yaml\n(.*?)```/s.exec(readFileSync(PAGE, 'utf8'))[1]
  const env = { CONFIG_FILES: 'ferry.yaml', HYP_RELAYCHAINS: undefined }
  const { config, notices } = await loaded({ files: { 'ferry.yaml': example }, env })
  expect(config.chains.map(({ name }) => name)).toEqual(['one', 'two'])
  expect(notices).toEqual([])
})
