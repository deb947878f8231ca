// What `ferry init` is to set up: a registry folder, and routes or chains.

import { homedir } from 'node:os'
import { join } from 'node:path'
import { listOwnRoutes } from '../../../config/network/route-files.ts'
import { Report } from '../../../config/reading/report.ts'
import { listFolder, resolvePath } from '../../../config/sources/files.ts'
import { environmentOverrides, flagOverrides } from '../../../config/sources/overrides.ts'
import { normalise } from '../../../config/spelling.ts'
import { Exit, ExitError } from '../../../support/exit.ts'
import type { Arguments } from '../../terminal/arguments.ts'
import { answerTo, itemsOf, type Prompt, type Question } from './questions.ts'

/** Where the official CLI writes. */
const HOME_REGISTRY = '~/.hyperlane'
const KEYS = ['registry', 'warpRoutes', 'relayChains'] as const
/** A clone of the public registry has hundreds. */
const MOST_LISTED = 20

/** Each as it goes into the file. */
export type Selection = Partial<Record<(typeof KEYS)[number], string>>

/** What a registry folder has that can be relayed. */
export interface Deployed {
  chains: string[]
  routes: string[]
}

/** Flags win over variables, as in the loader. Another setting's flag would be lost to the next commands. */
function givenSelection(args: Arguments): Selection {
  const flags = flagOverrides(args.settings, new Report())
  const selection: Selection = {}
  for (const override of [...environmentOverrides(process.env), ...flags]) {
    const { path, source, value } = override
    const key = KEYS.find((key) => normalise(key) === normalise(path.join('')))
    const text = value === true ? '' : value.trim()
    if (key && text !== '') selection[key] = text
    else if (flags.includes(override))
      throw args.misuse(
        key
          ? `${source} needs a value.`
          : `It does not write ${source}. Set that as a HYP_ variable, or add it to the file afterwards.`,
      )
  }
  return selection
}

async function deployedIn(folder: string): Promise<Deployed | undefined> {
  const list = (...path: string[]): Promise<string[] | undefined> =>
    listFolder(join(folder, 'chains', ...path)).catch(() => undefined)
  const names = await list()
  if (!names) return undefined
  const files = await Promise.all(names.map((name) => list(name)))
  const chains = names.filter((_, at) => files[at]?.some((file) => /^addresses\.(ya?ml|json)$/.test(file)))
  return { chains, routes: (await listOwnRoutes(folder)).map(({ id }) => id) }
}

const listed = (label: string, items: readonly string[]): string[] => {
  const more = items.length > MOST_LISTED ? ` and ${items.length - MOST_LISTED} more` : ''
  return items.length > 0
    ? [`The registry’s ${label}: ${items.slice(0, MOST_LISTED).join(', ')}${more}.`]
    : []
}

/** It has a fallback only where the registry leaves no choice. */
export function selectionQuestion({ chains, routes }: Deployed): Question<Selection> {
  const only = routes.length === 1 ? routes : routes.length === 0 && chains.length === 2 ? chains : undefined
  return {
    flag: 'relay',
    text: [
      ...listed('warp routes', routes),
      ...listed('chains with a mailbox', chains),
      'Which warp routes, or which chains, should Ferry relay?',
    ],
    form: 'warp routes, such as ETH/viction, or two chains or more, such as ethereum,base',
    fallback: only?.join(','),
    parse(answer) {
      const items = itemsOf(answer)
      const ids = items.filter((item) => item.includes('/'))
      if (ids.length > 0) return ids.length === items.length ? { warpRoutes: ids.join(',') } : undefined
      return items.length > 1 ? { relayChains: items.join(',') } : undefined
    },
  }
}

export async function select(
  args: Arguments,
  prompt: Prompt | undefined,
): Promise<{ selection: Selection; ownChains: string[] }> {
  const { registry: named, ...given } = givenSelection(args)
  const folder = resolvePath(process.cwd(), named ?? HOME_REGISTRY)
  const deployed = await deployedIn(folder)
  if (named !== undefined && !deployed)
    throw new ExitError(
      Exit.problem,
      'registry: must be a local folder that holds chains/NAME/metadata.yaml, as the official CLI writes it.',
    )
  // A relative path would hold only in this folder.
  const registry = folder === join(homedir(), HOME_REGISTRY.slice(2)) ? HOME_REGISTRY : folder
  const isGiven = Object.keys(given).length > 0
  if (isGiven && args.has('relay'))
    throw args.misuse('Give --relay, or warpRoutes and relayChains, but not both.')
  const chosen = isGiven
    ? given
    : await answerTo(selectionQuestion(deployed ?? { chains: [], routes: [] }), args, prompt)
  return { selection: { ...(deployed && { registry }), ...chosen }, ownChains: deployed?.chains ?? [] }
}
