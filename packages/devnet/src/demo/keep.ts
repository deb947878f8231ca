import { setTimeout as sleep } from 'node:timers/promises'
import type { Devnet } from '../devnet.ts'
import type { Ferry } from '../process/ferry.ts'
import { type Route, send } from './routes.ts'

const SEND_EVERY_SECONDS = 5

function section(title: string, rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([name]) => name.length))
  return [`\n${title}`, ...rows.map(([name, value]) => `  ${name.padEnd(width)}  ${value}`)].join('\n')
}

function overview(devnet: Devnet, ferry: Ferry): string {
  const chains = devnet.chains.map((chain) =>
    section(`Chain ${chain.name}`, [
      ['RPC', chain.url],
      ['Chain id', String(chain.chainId)],
      ['Domain id', String(chain.domainId)],
      ['Mailbox', chain.mailbox.address],
      ['Recipient', chain.recipient.address],
    ]),
  )
  const { solana } = devnet
  const solanaChain = section(`Chain ${solana.name}`, [
    ['RPC', solana.url],
    ['Domain id', String(solana.domainId)],
    ['Mailbox', solana.mailbox.base58],
    ['Recipient', solana.recipient.base58],
  ])
  const variables = Object.entries({ CONFIG_FILES: ferry.configFile, ...devnet.env() })
  return [
    ...chains,
    solanaChain,
    "\nFerry's config. Anyone can derive this key, so use it on no other chain.",
    ...variables.map(([name, value]) => `  export ${name}=${value}`),
    section('Ferry', [
      ['Console', `${ferry.url}/`],
      ['Metrics', `${ferry.url}/metrics`],
      ['Readiness', `${ferry.url}/readyz`],
    ]),
    `\nA new message leaves every ${SEND_EVERY_SECONDS} seconds. Press Ctrl-C to stop.`,
  ].join('\n')
}

/** Prints where everything is, and sends messages until a signal arrives or Ferry ends. */
export async function keepRunning(devnet: Devnet, ferry: Ferry, routes: readonly Route[]): Promise<void> {
  const stop = new AbortController()
  // Not `once`: Ctrl-C arrives from the terminal, and again from each parent process.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stop.abort())
  void ferry.exited.then(() => stop.abort())
  console.log(overview(devnet, ferry))
  for (;;) {
    for (const route of routes) {
      await sleep(SEND_EVERY_SECONDS * 1000, undefined, { signal: stop.signal }).catch(() => undefined)
      if (stop.signal.aborted) return
      await send(route)
    }
  }
}
