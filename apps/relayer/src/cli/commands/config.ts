import { Document } from 'yaml'
import { inspectConfig, type LoadOptions } from '../../config/load.ts'
import type { ShownValue } from '../../config/reading/report.ts'
import { agentsOf, inspectValidatorConfig } from '../../config/validator.ts'
import { CHAIN_KINDS } from '../chain-kinds.ts'
import { withHelp } from '../command.ts'

const USAGE = `Usage: ferry config <check | show> [--json] [--key value ...]

  check    Validate the config as \`ferry run\` would, with no network.
           With originChainName, as \`ferry validator\` would.
  show     Print the values in force and where each came from, with secrets masked.

  --json   Print JSON.
  --help   Print this text.

Values may be written in these forms:
  integer      1000000, 1_000_000, 1e6 or 0xf4240, exact at any size. 1,000 and 1.000 are refused.
  rate         100/min, 25/s or "25 per second".
  boolean      true, yes, on or 1; false, no, off or 0. A bare flag means true.
  list         An array, a string that holds a JSON array, or keys 0, 1, … in variables and flags.
  comma list   a, b or an array. Spaces and empty items are dropped.
  hex          Any letter case, with or without 0x. It needs no quotes in YAML.
  file         JSON or YAML, in UTF-8 or UTF-16, of at most 8 MB.

Settings come from ./config/*.json, CONFIG_FILES, HYP_* variables and flags; later ones win.
Exit codes: 0 fine, 1 a problem was found, 2 bad usage.`

interface Inspection {
  /** Absent if there is a problem. */
  config: { chains: readonly { name: string }[] } | undefined
  problems: string[]
  notices: string[]
  values: ShownValue[]
}

async function inspect(options: LoadOptions): Promise<Inspection> {
  if ((await agentsOf(options)).relayer) return inspectConfig(options)
  const { config, ...findings } = await inspectValidatorConfig(options)
  return { ...findings, config: config && { chains: [config.chain] } }
}

/** In the shape of a config file, with each value's source as its comment. */
function toDocument(values: ShownValue[]): Document {
  const document = new Document({})
  for (const { path, value, source } of values) {
    const node = document.createNode(value, { flow: true })
    node.comment = ` ${source}`
    document.setIn(path, node)
  }
  return document
}

function printFindings({ problems, notices }: Inspection): void {
  for (const notice of notices) console.error(`notice: ${notice}`)
  for (const problem of problems) console.error(`problem: ${problem}`)
}

function check(inspection: Inspection, json: boolean): void {
  const { config, problems, notices } = inspection
  const chains = config?.chains.map(({ name }) => name) ?? []
  if (json) {
    console.log(JSON.stringify({ ok: config !== undefined, chains, problems, notices }, null, 2))
    return
  }
  printFindings(inspection)
  if (config) console.log(`The config is valid. Chains: ${chains.join(', ')}.`)
}

function show(inspection: Inspection, json: boolean): void {
  if (inspection.config === undefined) {
    check(inspection, json)
    return
  }
  printFindings(inspection)
  const document = toDocument(inspection.values)
  console.log(json ? JSON.stringify(document, null, 2) : document.toString({ lineWidth: 0 }).trimEnd())
}

export const main = withHelp(USAGE, async (argv) => {
  const [command, ...settings] = argv.filter((argument) => argument !== '--json')
  if (command !== 'check' && command !== 'show') {
    console.error(`ferry config needs check or show as its first word.\n\n${USAGE}`)
    return 2
  }
  const inspection = await inspect({
    argv: settings,
    env: process.env,
    cwd: process.cwd(),
    kinds: CHAIN_KINDS,
    needsSigner: command === 'check',
  })
  const print = command === 'check' ? check : show
  print(inspection, argv.includes('--json'))
  return inspection.config ? 0 : 1
})
