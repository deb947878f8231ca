import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { reservePort, runFerry, tempFolder } from '@ferry/devnet'

/** Runs a `ferry` command on the devnet with these settings, and parses what it prints with `--json`. */
export async function command(devnet, config, ...args) {
  const file = join(tempFolder('command'), 'agent.json')
  // A command may look for a relayer on metricsPort, so that port must be the test's own.
  writeFileSync(file, JSON.stringify(devnet.agentConfig({ ...config, metricsPort: await reservePort() })))
  const outcome = await runFerry(args, { ...devnet.env(), CONFIG_FILES: file })
  return { ...outcome, json: args.includes('--json') ? JSON.parse(outcome.stdout) : undefined }
}

/** Deliveries become final only as blocks follow. */
export async function becomesFinal(ferry, chain, { id }) {
  return ferry.waitFor(`message ${id} to be final`, async () => {
    const { body } = await ferry.get(`/v1/messages/${id}?live=false`)
    if (body.state === 'delivered') await chain.mine()
    return body.state === 'final' && body
  })
}
