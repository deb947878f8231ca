import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import {
  type Devnet,
  type Ferry,
  type FerryValidatorOptions,
  runFerry,
  tempFolder,
  validatorOptions,
} from '@ferry/devnet'

/** Waits until the validator has stored this index, and owes no older one. */
export async function hasSigned(validator: Ferry, index: number): Promise<void> {
  await validator.waitFor(`checkpoints up to ${index}`, async () => {
    const metrics = await validator.metrics()
    const processed = metrics.sum('hyperlane_latest_checkpoint', { phase: 'validator_processed' })
    return processed === index && metrics.sum('hyperlane_backfill_complete') === 1
  })
}

export const logged = (validator: Ferry, text: RegExp) =>
  validator.waitForLog(({ msg }) => text.test(`${msg}`))

/** Runs `ferry doctor` with a validator's settings, and gives each finding as `STATUS CHECK: DETAIL FIX`. */
export async function doctor(devnet: Devnet, options: FerryValidatorOptions) {
  const { config, env } = validatorOptions(options)
  const file = join(tempFolder('doctor'), 'agent.json')
  writeFileSync(file, JSON.stringify(devnet.agentConfig(config)))
  const { code, stdout } = await runFerry(['doctor', '--json'], { ...env, CONFIG_FILES: file })
  const findings: string[] = JSON.parse(stdout).findings.map(
    ({ status, check, detail, fix = '' }) => `${status} ${check}: ${detail} ${fix}`,
  )
  return { code, findings, text: findings.join('\n') }
}
