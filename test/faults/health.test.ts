import { faults, startDevnet } from '@ferry/devnet'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { answers, deploymentFor, logs, warnings } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'

const statusOf = ({ body }, name) => body.chains.find((chain) => chain.name === name).status

describe.concurrent('/healthz', { timeout: 240_000 }, () => {
  let devnet

  beforeAll(async () => {
    devnet = await startDevnet({ chains: [{}, {}, {}, {}, {}] })
  })
  afterAll(() => devnet.stop())

  test('fails for a chain whose clock has stopped, and not for one that is as quiet but idle', async (context) => {
    const [gamma, busy, idle] = ['gamma', 'chain4', 'chain5'].map((name) => devnet.chain(name))
    // Ferry sees one chain make empty blocks. Of the other it sees none, as on any busy chain: only an hour's history.
    await gamma.setMining(1)
    await busy.rpc('anvil_mine', [1_800n, 2n])
    const proxy = await devnet.proxy(gamma)
    const headsSeen = new Set()
    const noteHead = (block) => {
      headsSeen.add(block.hash)
      return block
    }
    proxy.add(faults.rewrite(noteHead), {
      method: 'eth_getBlockByNumber',
      when: ({ params }) => params[0] === 'latest',
    })
    const watch = async (chain, settings) => {
      const ferry = await devnet.startFerry({
        env: { HYP_RELAYCHAINS: chain.name },
        config: { chains: { [chain.name]: { index: { from: -1 }, ...settings } } },
      })
      context.onTestFinished(() => ferry.killGroup())
      return ferry
    }
    const ofIdle = await watch(idle)
    const [ofClock, ofBusy] = await Promise.all([
      // At its own pace, Ferry would take minutes to read this many heads.
      watch(gamma, { index: { from: -1, interval: 0.5 } }),
      watch(busy, { blocks: { estimateBlockTime: 2 } }),
    ])
    // A slow Ferry skips blocks, so only those that it was given count.
    await ofClock.waitFor('it to see empty blocks', () => headsSeen.size > 7)
    expect(statusOf(await ofClock.get('/healthz'), 'gamma')).toBe('live')
    await gamma.setMining('manual')

    expect(statusOf(await answers(ofClock, '/healthz', 503), 'gamma')).toBe('frozen')
    expect(statusOf(await answers(ofBusy, '/healthz', 503), busy.name)).toBe('frozen')
    const reply = await ofIdle.get('/healthz')
    expect([reply.status, statusOf(reply, idle.name)]).toEqual([200, 'idle'])
    await gamma.mine()
    await answers(ofClock, '/healthz', 200)
  })

  test('fails while a loop has stalled on its RPC, and the outage is logged once', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const proxy = await deployment.proxy()
    const ferry = await deployment.start({ via: { beta: proxy } })
    // A transaction whose receipt is still to be read would be reported as a stall too.
    await reaches(ferry, (await deployment.send())[0], 'final')
    expect((await ferry.get('/healthz')).status).toBe(200)
    const rule = proxy.add(faults.hang())
    await deployment.send(5)

    const { body } = await answers(ferry, '/healthz', 503)
    const stalled = body.loops.filter((loop) => loop.stalled)
    expect(new Set(stalled.map(({ chain }) => chain))).toEqual(new Set(['beta']))
    expect((await ferry.get('/readyz')).status).toBe(200)
    rule.remove()
    await deployment.expectPaidOnce()
    await answers(ferry, '/healthz', 200)
    await logs(ferry, /^Chain beta: recovered/)
    expect(warnings(ferry)).toEqual([expect.stringMatching(/^Chain beta: /)])
  })

  test('a replica whose own RPC stays down hands its leases to one that can work', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const proxy = await deployment.proxy(devnet.alpha)
    const other = await deployment.start()
    await deployment.leads(other, 'submitter')
    const cutOff = await deployment.start({ via: { alpha: proxy } })
    // The chains are spread evenly first, so that only the failure can move this lease.
    await deployment.spread()
    await deployment.leads(cutOff, 'indexer', devnet.alpha)
    await deployment.deliver()
    proxy.add(faults.reset())
    await deployment.send(5)
    await deployment.leads(other, 'indexer', devnet.alpha, { timeoutMs: 90_000, intervalMs: 500 })
    await cutOff.stop()
    await deployment.expectPaidOnce()
  })
})
