import type { Hex } from 'viem'
import { type Devnet, startDevnet } from '../devnet.ts'
import type { Ferry } from '../process/ferry.ts'
import { keepRunning } from './keep.ts'
import { followMessages, printStep } from './progress.ts'
import { deployRoutes, type Route, send } from './routes.ts'
import { deployTokenRoute, moveTokens } from './tokens.ts'
import { startValidators, THRESHOLD, VALIDATORS } from './validators.ts'

async function relayOnEachRoute(ferry: Ferry, routes: readonly Route[]): Promise<void> {
  console.log(
    `\nSending ${routes.length} messages. Each needs the signatures of ${THRESHOLD} of its origin's ${VALIDATORS.length} validators.`,
  )
  const sent: (Route & { id: Hex })[] = []
  for (const route of routes) {
    const { id } = await send(route)
    printStep(id, route.label, 'sent')
    sent.push({ ...route, id })
  }
  await followMessages(ferry, new Map(sent.map(({ id, label }) => [id, label])))

  console.log("\nAsking each destination's mailbox.")
  for (const { id, destination } of sent) {
    if (!(await destination.delivered(id))) throw new Error(`${destination.name} has not received ${id}.`)
    console.log(`  ${destination.name}: delivered(${id}) is true`)
  }
  console.log(`\nAll ${sent.length} messages are delivered.`)
}

async function runDemo(devnet: Devnet, keep: boolean): Promise<void> {
  console.log(`Starting \`ferry validator\` ${VALIDATORS.length} times for each chain.`)
  await startValidators(devnet)
  const routes = await deployRoutes(devnet)
  const tokenRoute = await deployTokenRoute(devnet)
  console.log('Starting `ferry run`.')
  const ferry = await devnet.startFerry({
    config: { registry: tokenRoute.registry, allowLocalCheckpointSyncers: true, log: { level: 'debug' } },
  })
  await relayOnEachRoute(ferry, routes)
  await moveTokens(ferry, tokenRoute)
  if (keep) await keepRunning(devnet, ferry, routes, tokenRoute)
  const code = await ferry.stop()
  if (code !== 0) throw new Error(`Ferry ended with exit code ${code}.\n${ferry.tail()}`)
}

const args = process.argv.slice(2)
const unknown = args.find((arg) => arg !== '--keep')
if (unknown !== undefined) {
  console.error(`The demo has no option ${JSON.stringify(unknown)}. Usage: npm run demo [-- --keep]`)
  process.exit(2)
}

console.log("Starting two anvil chains and a Solana VM with Hyperlane's contracts.")
const devnet = await startDevnet({ solana: [{}] })
try {
  await runDemo(devnet, args.includes('--keep'))
} finally {
  await devnet.stop()
}
console.log('Everything is stopped.')
