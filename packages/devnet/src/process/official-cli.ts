import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { type Account, account } from '../accounts.ts'
import { chainMetadata, coreAddresses } from '../agent-config.ts'
import type { Devnet } from '../devnet.ts'
import { startServer } from '../http.ts'
import { REPOSITORY_ROOT } from '../paths.ts'
import { Child, type Environment } from './child.ts'
import { tempFolder } from './cleanup.ts'

const INSTALLED = join(REPOSITORY_ROOT, '.tools/official-cli/node_modules')
export const NODE_22: string = join(INSTALLED, '.bin/node')
const ENTRY = join(INSTALLED, '@hyperlane-xyz/cli/bundle/index.js')
/** The CLI is one script of 80 MB, which each start would compile anew. */
const COMPILE_CACHE = join(REPOSITORY_ROOT, 'node_modules/.cache/official-cli')

export interface OfficialCliOptions {
  /** It is funded on every chain. Default: an account that nothing else uses. */
  signer?: Account
  env?: Environment
  /** The folder that it reads and writes. Default: a new one from `writeRegistry`. */
  registry?: string
}

/** Describes the devnet's chains in the layout of Hyperlane's registry, and returns the folder. */
export function writeRegistry(devnet: Devnet): string {
  const registry = tempFolder('registry')
  for (const chain of devnet.chains) {
    const folder = join(registry, 'chains', chain.name)
    mkdirSync(folder, { recursive: true })
    // JSON is also YAML.
    writeFileSync(join(folder, 'metadata.yaml'), JSON.stringify(chainMetadata(chain, devnet.rpcUrls(chain))))
    writeFileSync(join(folder, 'addresses.yaml'), JSON.stringify(coreAddresses(chain)))
  }
  return registry
}

/** The CLI asks npm for its latest version at each start. This answer keeps it on loopback. */
function answerVersionCheck(): ReturnType<typeof startServer> {
  const version = '0.0.0'
  const reply = JSON.stringify({ 'dist-tags': { latest: version }, versions: { [version]: { version } } })
  return startServer((_request, response) =>
    response.setHeader('content-type', 'application/json').end(reply),
  )
}

const cliEnvironment = (npmUrl: string): Environment => ({
  npm_config_registry: npmUrl,
  NODE_COMPILE_CACHE: COMPILE_CACHE,
  FORCE_COLOR: '0',
})

/** Puts a `hyperlane` command in `bin`, for a shell that has `env`. Each use must name a local `--registry`. */
export async function installOfficialCli(bin: string): Promise<{ env: Environment; stop(): Promise<void> }> {
  const npm = await answerVersionCheck()
  writeFileSync(join(bin, 'hyperlane'), `#!/bin/sh\nexec "${NODE_22}" "${ENTRY}" "$@"\n`, { mode: 0o755 })
  return { env: cliEnvironment(npm.url), stop: () => npm.stop() }
}

/** Starts `hyperlane <args>` against the devnet, such as `['relayer']` or `['send', 'message', …]`. */
export async function startOfficialCli(
  devnet: Devnet,
  args: readonly string[],
  { signer = account('official CLI'), env, registry = writeRegistry(devnet) }: OfficialCliOptions = {},
): Promise<Child> {
  if (!existsSync(ENTRY)) throw new Error("Hyperlane's CLI is not installed. `npm test` installs it.")
  await Promise.all(devnet.chains.map((chain) => chain.setBalance(signer)))
  const npm = await answerVersionCheck()
  const home = tempFolder('official-cli')
  const cli = new Child(NODE_22, [ENTRY, ...args, '--registry', registry, '--yes'], {
    cwd: home,
    env: {
      HOME: home,
      HYP_KEY: signer.key,
      AWS_ENDPOINT_URL_S3: devnet.bucket.url,
      ...cliEnvironment(npm.url),
      ...env,
    },
  })
  void cli.exited.then(() => npm.stop())
  return cli
}
