import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { onTestFinished } from 'vitest'
import { CHAIN_KINDS } from '../cli/chain-kinds.ts'
import { loadConfig } from './load.ts'
import type { KindSettings } from './network/chain-kind.ts'

export const KEY = `0x${'5ec2e7'.repeat(10)}abcd`

export function chain(domainId: number, extra: object = {}) {
  return {
    protocol: 'ethereum',
    domainId,
    chainId: domainId + 1000,
    mailbox: `0x${'0'.repeat(38)}A1`,
    merkleTreeHook: `0x${'b2'.repeat(20)}`,
    interchainGasPaymaster: `0x${'12'.repeat(20)}`,
    validatorAnnounce: `0x${'1'.repeat(37)}e10`,
    rpcUrls: [{ http: `http://127.0.0.1:${8000 + domainId}` }],
    ...extra,
  }
}

export const AGENT = { chains: { alpha: chain(1), beta: chain(2) } }
export const ENV = { CONFIG_FILES: 'agent.json', HYP_RELAYCHAINS: 'alpha,beta', HYP_DEFAULTSIGNER_KEY: KEY }

export interface Setup {
  /** Beside a working `agent.json`. Objects are saved as JSON. */
  files?: Record<string, string | Uint8Array | object>
  /** Over `ENV`. */
  env?: Record<string, string | undefined>
  argv?: string[]
  needsSigner?: boolean
  kinds?: readonly KindSettings[]
}

export async function writeFolder(files: Setup['files']) {
  const cwd = await mkdtemp(join(tmpdir(), 'ferry-config-'))
  onTestFinished(() => rm(cwd, { recursive: true }))
  for (const [name, content] of Object.entries({ 'agent.json': AGENT, ...files })) {
    await mkdir(dirname(join(cwd, name)), { recursive: true })
    const isRaw = typeof content === 'string' || content instanceof Uint8Array
    await writeFile(join(cwd, name), isRaw ? content : JSON.stringify(content, null, 2))
  }
  return cwd
}

/** A second file, read after `agent.json`. */
export function extra(content: string | Uint8Array | object, name = 'extra.json'): Setup {
  return { files: { [name]: content }, env: { CONFIG_FILES: `agent.json, ${name}` } }
}

export async function load({ files, env, argv = [], needsSigner, kinds = CHAIN_KINDS }: Setup = {}) {
  const cwd = await writeFolder(files)
  return {
    cwd,
    ...(await loadConfig({ kinds, argv, env: { ...ENV, ...env }, cwd, needsSigner })),
  }
}

export async function loaded(setup?: Setup) {
  const result = await load(setup)
  if (!result.ok) throw new Error(result.problems.join('\n'))
  return result
}

export async function problemsOf(setup?: Setup) {
  const result = await load(setup)
  return result.ok ? [] : result.problems.map((problem) => problem.replaceAll(`${result.cwd}/`, ''))
}
