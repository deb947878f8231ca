// An app's own test, which install.test.ts compiles against the installed package. That test writes scene.mts.
import {
  DeliveryError,
  type Explanation,
  type Relayer,
  type RelayerConfig,
  startRelayer,
} from 'ferry-relayer'
import { config, scene } from './scene.mjs'

const DELIVERED = '0xe495f1d4'

async function rpc(url: string, method: string, ...params: unknown[]): Promise<string> {
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
  const reply = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
  const { result, error } = await reply.json()
  if (error) throw new Error(error.message)
  return result
}

async function isDelivered(): Promise<boolean> {
  const call = { to: scene.mailbox, data: DELIVERED + scene.id.slice(2) }
  return BigInt(await rpc(scene.destination, 'eth_call', call, 'latest')) === 1n
}

export function mistakes(relayer: Relayer, error: unknown): (RelayerConfig | Explanation | undefined)[] {
  // @ts-expect-error There is no such event.
  relayer.on('arrived', () => undefined)
  // @ts-expect-error There is no such state.
  relayer.on('change', ({ state }) => state === 'arrived')
  // @ts-expect-error There is no such setting.
  const misspelt: RelayerConfig = { relayChain: ['alpha'] }
  // @ts-expect-error An address is text.
  const mistyped: RelayerConfig = { chains: { alpha: { mailbox: 1 } } }
  return [misspelt, mistyped, error instanceof DeliveryError ? error.explanation : undefined]
}

const relayer = await startRelayer(config)
let events = 0
relayer.on('delivered', ({ id }) => {
  if (id === scene.id) events++
})

for (let round = 0; round < 2; round++) {
  const snapshots = await Promise.all(
    [scene.origin, scene.destination].map(async (url) => ({ url, id: await rpc(url, 'evm_snapshot') })),
  )
  const before = await isDelivered()
  await rpc(scene.origin, 'eth_sendTransaction', scene.dispatch)
  await relayer.waitForDelivery(scene.id, { timeoutMs: 90_000 })
  const after = await isDelivered()
  const { delivery } = await relayer.explain(scene.id)
  console.log(`before: ${before}, after: ${after}, by ${delivery?.by}`)
  for (const { url, id } of snapshots) await rpc(url, 'evm_revert', id)
}

await relayer.stop()
console.log(`${events} events`)
