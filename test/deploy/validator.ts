import { join } from 'node:path'
import { account, Child, REPOSITORY_ROOT, reservePort } from '@ferry/devnet'
import { expect, onTestFinished } from 'vitest'
import { startObjectStore } from '../validator/object-store.ts'

/** Starts a container's command with its variables, a key and a bucket, and has it sign a message of alpha. */
export async function expectToValidate(devnet, { args, env, cwd, probe }) {
  const [signer, store, port] = [account('deployed validator'), await startObjectStore(), await reservePort()]
  await devnet.alpha.setBalance(signer)
  const validator = new Child(
    process.execPath,
    [join(REPOSITORY_ROOT, 'apps/relayer/bin/ferry.js'), ...args],
    {
      cwd,
      env: {
        ...env,
        ...store.env,
        HYP_VALIDATOR_KEY: signer.key,
        HYP_METRICSPORT: `${port}`,
        HYP_LISTENADDRESS: '127.0.0.1',
      },
    },
  )
  onTestFinished(async () => {
    await validator.killGroup()
    await store.stop()
  })
  const { id } = await devnet.alpha.dispatch({ to: devnet.beta })
  await validator.waitFor('the checkpoint', () =>
    store.objects.get('my-checkpoints/checkpoint_0_with_id.json')?.includes(id),
  )
  await validator.waitFor(
    'the probe to pass',
    async () => (await fetch(`http://127.0.0.1:${port}${probe}`)).ok,
  )
  expect(await validator.stop()).toBe(0)
}
