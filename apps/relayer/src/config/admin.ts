import { readField } from './field.ts'
import { INVALID } from './field-types.ts'
import { readConfigFiles } from './files.ts'
import type { LoadOptions } from './load.ts'
import { environmentOverrides, flagOverrides, overrideLayer } from './overrides.ts'
import { Report } from './report.ts'
import { relayerFields } from './schema/relayer.ts'
import { merge, type Setting } from './setting.ts'
import type { Config } from './types.ts'

export type AdminAccess =
  | ({ ok: true } & Pick<Config, 'listenAddress' | 'metricsPort' | 'adminToken'>)
  | { ok: false; problems: string[] }

/** The settings that a client of the admin API needs. The rest of the config may be absent. */
export async function loadAdminAccess({ argv, env, cwd }: Omit<LoadOptions, 'kinds'>): Promise<AdminAccess> {
  const report = new Report()
  const files = await readConfigFiles(cwd, env.CONFIG_FILES ?? '', report)
  const overrides = [environmentOverrides(env), flagOverrides(argv, report)].map((layer) =>
    overrideLayer(layer, []),
  )
  const setting = [...files, ...overrides].reduce<Setting | undefined>(merge, undefined)
  const root = { path: [], setting, source: '', strict: false, report }
  const listenAddress = readField(root, 'listenAddress', relayerFields.listenAddress)
  const metricsPort = readField(root, 'metricsPort', relayerFields.metricsPort)
  const adminToken = readField(root, 'adminToken', relayerFields.adminToken)
  if (
    listenAddress === INVALID ||
    metricsPort === INVALID ||
    adminToken === INVALID ||
    report.problems.size > 0
  )
    return { ok: false, problems: [...report.problems] }
  return { ok: true, listenAddress, metricsPort, adminToken }
}
