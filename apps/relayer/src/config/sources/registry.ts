import { join } from 'node:path'
import type { Report } from '../reading/report.ts'
import { normalise, printable } from '../spelling.ts'
import { errorCode, listFolder, readSettingsFile } from './files.ts'
import { merge, type Setting } from './setting.ts'

export interface Registry {
  names: string[]
  /** Only the chains that were asked for, by normalised name. */
  chains: Map<string, Setting>
}

export const NO_REGISTRY: Registry = { names: [], chains: new Map() }

/** The YAML or JSON file of that name, if the folder has one. */
export async function readRegistryFile(
  folder: string,
  stem: string,
  report: Report,
): Promise<Setting | undefined> {
  const files = await listFolder(folder).catch((error) =>
    report.unreadable(`${printable(folder)} (registry): cannot be listed (${errorCode(error)}). Allow it.`),
  )
  const file = ['yaml', 'yml', 'json'].map((end) => `${stem}.${end}`).find((name) => files?.includes(name))
  return file === undefined ? undefined : (await readSettingsFile(join(folder, file), 'registry', report))[0]
}

async function readChain(folder: string, report: Report): Promise<Setting | undefined> {
  let chain: Setting | undefined
  for (const stem of ['metadata', 'addresses']) {
    const layer = await readRegistryFile(folder, stem, report)
    if (layer) chain = merge(chain, layer)
  }
  return chain
}

/** Reads `chains/NAME/metadata.yaml` and `addresses.yaml` of a Hyperlane registry folder. */
export async function readRegistry(
  request: { folder: string; source: string; wanted: string[] },
  report: Report,
): Promise<Registry> {
  const root = join(request.folder, 'chains')
  const wanted = new Set(request.wanted.map(normalise))
  let reason = 'must be a local folder that holds chains/NAME/metadata.yaml. Clone the registry and name it.'
  try {
    const names = await listFolder(root)
    if (names) {
      const chains = new Map<string, Setting>()
      for (const name of names.filter((candidate) => wanted.has(normalise(candidate)))) {
        const chain = await readChain(join(root, name), report)
        if (chain) chains.set(normalise(name), { ...chain, key: name })
      }
      return { names, chains }
    }
  } catch (error) {
    reason = `cannot be listed (${errorCode(error)}). Check its permissions.`
  }
  report.unreadable(`registry (${request.source}): ${reason}`)
  return NO_REGISTRY
}
