import { randomUUID } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { account, Child, mergeSettings, reservePort, tempFolder } from '@ferry/devnet'
import { expect } from 'vitest'
import { parse } from 'yaml'
import { installFerry } from './page.ts'

const fill = (block, values) =>
  block.replace(/<([a-z][a-z ]*)>/g, (placeholder, name) => {
    if (!(name in values)) throw new Error(`The test gives no value for ${placeholder}.`)
    return values[name]
  })

/**
 * The reader of a recipe: a folder with a `ferry.yaml`, a shell that reads it, and a Redis and a funded key that no
 * other test uses. The file relays from alpha and beta to `recipient` alone, so that recipes can share a devnet.
 */
export async function newOperator({ onTestFinished }, devnet) {
  const cwd = tempFolder('how-to')
  const file = join(cwd, 'ferry.yaml')
  const [redis, metricsPort] = [await devnet.startRedis(), await reservePort()]
  const recipient = await devnet.beta.deploySwitchableRecipient()
  const signer = account(randomUUID())
  for (const chain of devnet.chains) await chain.setBalance(signer)
  const env = {
    ...devnet.env(),
    HYP_RELAYCHAINS: undefined,
    HYP_DEFAULTSIGNER_KEY: undefined,
    CONFIG_FILES: 'ferry.yaml',
    PATH: installFerry() + delimiter + process.env.PATH,
  }
  // JSON is YAML too, and the first release reads nothing else.
  const save = (settings) => writeFileSync(file, JSON.stringify(settings, null, 2))
  save(
    devnet.agentConfig({
      relayChains: 'alpha,beta',
      defaultSigner: { key: signer.key },
      whitelist: [{ recipientAddress: recipient.address }],
      redisUrl: redis.url,
      metricsPort,
      log: { format: 'json' },
    }),
  )
  const used = new Set()

  function start(block, values = {}) {
    used.add(block)
    const child = new Child('sh', ['-ec', fill(block, values)], { cwd, env })
    onTestFinished(() => child.killGroup())
    return child
  }

  /** Merges settings into `ferry.yaml`. A list replaces the one that is there. */
  const configure = (settings) => save(mergeSettings(parse(readFileSync(file, 'utf8')), settings))

  return {
    cwd,
    redis,
    signer,
    recipient,
    /** The blocks of the page that have been run or applied. */
    used,
    configure,
    /** Runs a block of commands that does not end by itself. */
    start,

    /** Runs a block of commands, expects this exit code, and returns what it printed. */
    async run(block, values = {}, exitCode = 0) {
      const child = start(block, values)
      const { code, stdout } = await child.exited
      expect(code, child.tail(80)).toBe(exitCode)
      return stdout
    },

    /** Merges a block of YAML into `ferry.yaml`. */
    edit(block, values = {}) {
      used.add(block)
      configure(parse(fill(block, values)))
    },

    /** The relayer that a recipe expects to be running. */
    async startFerry(options = {}) {
      const ferry = await devnet.startFerry({ ...options, cwd, env, config: { metricsPort } })
      onTestFinished(() => ferry.killGroup())
      return ferry
    },

    send: () => devnet.alpha.dispatch({ to: devnet.beta, recipient }),
  }
}
