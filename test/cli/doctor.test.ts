import { account, faults, reservePort, startDevnet, startProxy } from '@ferry/devnet'
import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { openTerminal } from './terminal.ts'

const devnet = await startDevnet()
const { alpha, beta, validators } = devnet
const { run, json } = await openTerminal(devnet)
const key = devnet.relayer
afterAll(() => devnet.stop())

await alpha.dispatchMany({ to: beta, count: 3 })
await devnet.waitForCheckpoints()

async function doctor(options) {
  const { code, findings, stdout } = await json(['doctor'], { key, ...options })
  const flaws = findings.filter(({ status }) => status !== 'ok')
  const summary = flaws.map(({ subject, status, check }) => `${subject} ${status} ${check}`).sort()
  return { code, summary, stdout, details: flaws.map(({ detail }) => detail).join('\n') }
}

describe('ferry doctor', () => {
  test('passes a sound setup', async () => {
    const { code, stdout } = await run(['doctor', '--strict'], { key })
    expect(stdout).toContain('0 problems, 0 warnings.')
    expect(stdout.match(/5 of 5 validators in order/g)).toHaveLength(2)
    expect(code).toBe(0)
  })

  test("measures each endpoint's log range, history, state and overrides, in any words", async () => {
    await alpha.mine(60)
    const head = await alpha.blockNumber()
    const [limited, careless] = [await startProxy(alpha.url), await startProxy(alpha.url)]
    onTestFinished(() => Promise.all([limited.stop(), careless.stop()]))
    const refusal = faults.rpcError('E_NOPE')
    limited.add(faults.logRangeLimit(17, 'E_NOPE'))
    limited.add(refusal, { method: 'eth_getLogs', when: ({ params }) => params[0].fromBlock <= head - 40 })
    limited.add(refusal, {
      method: 'eth_call',
      when: ({ params }) => params[2] !== undefined || params[1] <= head - 8,
    })
    careless.add((call, next) => next({ ...call, params: [call.params[0], 'latest'] }), {
      method: 'eth_call',
    })
    const rpcUrls = [alpha, limited, careless].map(({ url }) => ({ http: url }))
    const { code, stdout } = await doctor({ config: { chains: { alpha: { rpcUrls } } } })
    for (const finding of [
      `${limited.port} reads at most 17 blocks in one log query`,
      `${limited.port} answers for logs from block ${head - 39} on`,
      `${limited.port} has the state of the last 8 blocks`,
      `${limited.port} refuses state overrides`,
      `${careless.port} answers for logs of every block`,
      `${careless.port} ignores the block number of a call`,
      `${careless.port} ignores state overrides`,
      `${new URL(alpha.url).port} takes state overrides`,
    ])
      expect(stdout).toContain(finding)
    expect([code, limited.count('eth_sendRawTransaction')]).toEqual([0, 0])
  })

  test('names wrong contracts, an empty key, a dead spare endpoint and risky Redis settings, and no secret', async () => {
    const redis = await devnet.startRedis({
      args: ['--maxmemory-policy', 'allkeys-lru', '--appendonly', 'no'],
    })
    const dead = `http://127.0.0.1:${await reservePort()}/secret-api-key`
    const chains = {
      alpha: { rpcUrls: [{ http: alpha.url }, { http: dead }], signer: { key: account('pauper').key } },
      beta: { interchainGasPaymaster: key.address, merkleTreeHook: beta.recipient.address },
    }
    const { code, summary, stdout } = await doctor({ config: { redisUrl: redis.url, chains } })
    expect(summary).toEqual([
      'alpha problem balance',
      'alpha warning rpc',
      'beta problem contracts',
      'beta problem contracts',
      'redis warning settings',
      'redis warning settings',
    ])
    expect(stdout).not.toContain('secret-api-key')
    expect(code).toBe(1)
  })

  test('names a wrong chain, a wrong mailbox and a Redis that is down', async () => {
    const chains = { alpha: { rpcUrls: [{ http: beta.url }] }, beta: { mailbox: key.address } }
    const config = { chains, redisUrl: `redis://127.0.0.1:${await reservePort()}` }
    const { summary, details } = await doctor({ config })
    expect(summary).toEqual(['alpha problem chain-id', 'beta problem contracts', 'redis problem server'])
    expect(details).toContain(`chain id ${beta.chainId}, not ${alpha.chainId}`)
  })

  test('reports a config that is not valid as its findings', async () => {
    const { code, summary } = await doctor({ env: { HYP_RELAYCHAINS: 'alpha,bta' } })
    expect([code, summary]).toEqual([1, ['config problem settings']])
  })

  test('tells a validator that is out from a quorum that is lost, and finds a missing route and key', async () => {
    const [laggard, forger, dissenter] = validators
    forger.behave({ copy: validators[4] })
    const one = await doctor()
    expect([one.code, one.summary]).toEqual([0, ['beta warning validator']])

    laggard.pause()
    dissenter.behave('other-root')
    await alpha.dispatch({ to: beta })
    await devnet.waitForCheckpoints()
    await alpha.mailbox.write('setDefaultIsm', [await alpha.deployRoutingIsm([])])
    const { code, stdout } = await run(['doctor'])
    expect(stdout).toMatch(/No message from alpha can pass.*has 2 of the 3 validators/)
    expect(stdout).toContain(
      `${laggard.address.toLowerCase()} of alpha is behind at index 2, and the tree is at 3`,
    )
    expect(stdout).toContain(
      `${dissenter.address.toLowerCase()} of alpha has signed a root that the origin does not have`,
    )
    expect(stdout).toMatch(/No message from beta can pass.*route\(\)/)
    expect(stdout).toContain('No key signs on alpha')
    expect(code).toBe(1)
  })
})
