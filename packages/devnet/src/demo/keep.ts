import { setTimeout as sleep } from 'node:timers/promises'
import type { Devnet } from '../devnet.ts'
import type { Ferry } from '../process/ferry.ts'
import { type Route, send } from './routes.ts'
import { sendSomeTokens, type TokenRoute } from './tokens.ts'

const SEND_EVERY_SECONDS = 5

function section(title: string, rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([name]) => name.length))
  return [`\n${title}`, ...rows.map(([name, value]) => `  ${name.padEnd(width)}  ${value}`)].join('\n')
}

function overview(devnet: Devnet, ferry: Ferry, { id, onAlpha, onSolana }: TokenRoute): string {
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
    section(`Warp route ${id}. Search the console for a wallet to see its transfers.`, [
      ['Legs', `${ferry.url}/#/routes`],
      ['Transfers', `${ferry.url}/#/messages?route=${id}`],
      [`Wallet on ${onAlpha.chain}`, onAlpha.shown],
      [`Wallet on ${onSolana.chain}`, onSolana.shown],
    ]),
    `\nA new transfer or message leaves every ${SEND_EVERY_SECONDS} seconds. Press Ctrl-C to stop.`,
  ].join('\n')
}

/** Prints where everything is, and sends messages until a signal arrives or Ferry ends. */
export async function keepRunning(
  devnet: Devnet,
  ferry: Ferry,
  routes: readonly Route[],
  tokenRoute: TokenRoute,
): Promise<void> {
  const stop = new AbortController()
  // Not `once`: Ctrl-C arrives from the terminal, and again from each parent process.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stop.abort())
  void ferry.exited.then(() => stop.abort())
  console.log(overview(devnet, ferry, tokenRoute))
  const { onAlpha, onSolana } = tokenRoute
  const senders = routes.flatMap((route) => [
    () => sendSomeTokens(onAlpha, onSolana),
    () => sendSomeTokens(onSolana, onAlpha),
    () => send(route),
  ])
  for (;;) {
    for (const sendNext of senders) {
      await sleep(SEND_EVERY_SECONDS * 1000, undefined, { signal: stop.signal }).catch(() => undefined)
      if (stop.signal.aborted) return
      await sendNext()
    }
  }
}
