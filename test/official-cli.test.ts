import { startDevnet, startOfficialCli } from '@ferry/devnet'
import { expect, onTestFinished, test } from 'vitest'

test("Hyperlane's own CLI sends a message and sees Ferry deliver it", async () => {
  const devnet = await startDevnet()
  onTestFinished(() => devnet.stop())
  await devnet.startFerry()

  const cli = await startOfficialCli(devnet, [
    'send',
    'message',
    '--origin',
    'alpha',
    '--destination',
    'beta',
  ])
  onTestFinished(() => cli.kill())
  const { code, stdout } = await cli.exited

  expect(code, cli.tail()).toBe(0)
  expect(stdout).toContain('Message was delivered!')
  const id = /Message ID: (0x[0-9a-f]{64})/.exec(stdout)?.[1]
  expect((await devnet.beta.audit(devnet.relayer)).delivered).toEqual([id])
})
