import { startDevnet, startRedisCluster, startRedisSentinel } from '@ferry/devnet'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { answers, deploymentFor } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'

const RECORDS = '{ferry}:meta'

describe.concurrent('two replicas carry on through a failover', { timeout: 240_000 }, () => {
  let devnet

  beforeAll(async () => {
    devnet = await startDevnet()
  })
  afterAll(() => devnet.stop())

  // A frozen master closes no connection, as when its host vanishes.
  test.for([
    ['Sentinel', 'kill', startRedisSentinel],
    ['Sentinel', 'freeze', startRedisSentinel],
    ['Cluster', 'kill', startRedisCluster],
    ['Cluster', 'freeze', startRedisCluster],
  ])('of Redis %s, after a %s of its master', async ([, fault, startTopology], context) => {
    const redis = await startTopology()
    context.onTestFinished(() => redis.stop())
    const deployment = await deploymentFor(context, devnet, { redis })
    const ferries = await Promise.all([deployment.start(), deployment.start()])
    await deployment.deliver(5)

    const master = await redis.master(RECORDS)
    await deployment.send(16)
    await master[fault]()
    await deployment.send(5)
    await deployment.expectPaidOnce()
    for (const ferry of ferries) {
      await answers(ferry, '/readyz', 200)
      await reaches(ferry, deployment.sent.at(-1), 'final')
    }
    expect((await redis.master(RECORDS)).port).not.toBe(master.port)
    expect(await Promise.all(ferries.map((ferry) => ferry.stop()))).toEqual([0, 0])
  })
})
