import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { extra, loaded, problemsOf } from '../load.fixture.ts'

const ADDRESS = `0x${'ab'.repeat(20)}`
const allowList = [{ senderAddress: ADDRESS }]
const cctp = (domain) => ({ domain, messageTransmitter: ADDRESS, tokenMessenger: ADDRESS })
const chains = { alpha: { cctp: cctp(0) }, beta: { cctp: cctp(6) } }
const layerZero = (more) => ({ chains: { beta: { layerZero: { eid: 1, endpoint: ADDRESS, ...more } } } })

test('a protocol is off until its allow-list is set, which a variable can do', async () => {
  const off = await loaded(extra({ chains }))
  expect(off.config.protocols.cctp).toBeUndefined()
  // Stored hashes count these keys, so one more would reindex every chain.
  expect(Object.keys(off.config.protocols)).toEqual(['cctp', 'layerZero'])
  expect(off.notices).toEqual([expect.stringContaining('is not used until cctp.allowList is set')])

  const { files, env } = extra({ chains })
  const { config } = await loaded({ files, env: { ...env, HYP_CCTP_ALLOWLIST: JSON.stringify(allowList) } })
  expect(config.protocols.cctp).toMatchObject({
    apiUrl: 'https://iris-api.circle.com/',
    pollSeconds: 5,
    chains: [
      { name: 'alpha', domainId: 1, domain: 0 },
      { name: 'beta', domainId: 2, domain: 6 },
    ],
  })
})

test.each([
  [{ chains, cctp: { pollSeconds: 9 } }, /^cctp.allowList .*is missing/],
  [{ chains, cctp: { allowList: [] } }, /^cctp.allowList .*is empty/],
  [{ chains, cctp: { allowList: [...allowList, { originDomain: 1 }] } }, /rule 1 matches any sender/],
  [{ chains, cctp: { allowList: [{ senderAddress: '*' }] } }, /rule 0 matches any sender/],
  [{ chains, cctp: { allowList, requestsPerSecond: 36 } }, /^cctp.requestsPerSecond /],
  [{ chains, cctp: { allowList, apiUlr: 'x' } }, /Did you mean cctp.apiUrl/],
  [{ chains, cctp: { allowList, apiUrl: 'https://me:hunter2@example.org' } }, /^(?!.*hunter2).*credentials/],
  [{ chains: { alpha: chains.alpha }, cctp: { allowList } }, /^cctp .*needs two relayed chains/],
  [
    { chains: { ...chains, beta: chains.alpha }, cctp: { allowList } },
    /^chains.beta.cctp.domain .*also that of alpha/,
  ],
  [{ chains: { beta: { chainId: null, ormp: { address: ADDRESS } } } }, /^chains.beta.chainId .*ORMP/],
  [{ ormp: { allowList: [{ originDomain: 1 }] } }, /^ormp.allowList .*matches any sender/],
  [layerZero({ valueBudget: { perPacket: 1 } }), /valueBudget.perDay .*is missing/],
  [layerZero({ valueBudget: { perPacket: 2, perDay: 1 } }), /perDay .*is below perPacket/],
])('refuses bad settings (%#)', async (settings, problem) => {
  expect(await problemsOf(extra(settings))).toEqual([expect.stringMatching(problem)])
})

test.each([0, 1, 2])('example %i of docs/protocols.md loads', async (position) => {
  const page = readFileSync(new URL('../../../../../docs/protocols.md', import.meta.url), 'utf8')
  const [, example] = [...page.matchAll(/```yaml\n(.*?)```/gs)][position]
  const { config, notices } = await loaded(
    extra(example.replaceAll('ethereum:', 'alpha:').replaceAll('base:', 'beta:'), 'extra.yaml'),
  )
  expect(Object.values(config.protocols)[position].chains).toHaveLength(2)
  expect(notices).toEqual([])
})
