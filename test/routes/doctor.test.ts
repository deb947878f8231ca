import { account, startDevnet } from '@ferry/devnet'
import { deployWarpRoute, registryWithRoute } from '@ferry/devnet/solana'
import { pad } from 'viem'
import { afterAll, expect, test } from 'vitest'
import { openTerminal } from '../cli/terminal.ts'
import { reaches } from '../support/records.ts'

const devnet = await startDevnet({ solana: [{}] })
const { alpha, beta, solana, validators } = devnet
const terminal = await openTerminal(devnet)
afterAll(() => devnet.stop())

const token = (chain, standard, addressOrDenom) => ({
  chainName: chain.name,
  standard,
  addressOrDenom,
  symbol: 'TKN',
})
const settingsOf = (...tokens) => ({ registry: registryWithRoute('TKN/own', tokens), warpRoutes: 'TKN/own' })
/** The route selects its chains. */
const env = { HYP_RELAYCHAINS: undefined }

async function doctor(config) {
  await devnet.waitForCheckpoints()
  const { code, findings } = await terminal.json(['doctor'], { key: devnet.relayer, config, env })
  const ofLegs = findings.filter(({ subject }) => subject.startsWith('TKN/own'))
  return {
    code,
    text: ofLegs.map(({ detail, fix = '' }) => `${detail} ${fix}`).join('\n'),
    flaws: ofLegs
      .filter(({ status }) => status !== 'ok')
      .map(({ subject, status, check }) => `${subject.slice(8)}: ${status} ${check}`),
  }
}

test('a leg on Solana is read from its token program, and a further paymaster account counts', async () => {
  const [here, there] = await deployWarpRoute([alpha, 'collateral'], [solana, 'collateral'])
  const route = settingsOf(
    token(alpha, 'EvmHypCollateral', here.address),
    token(solana, 'SealevelHypCollateral', there.base58),
  )
  const sound = await doctor(route)
  expect([sound.code, sound.flaws]).toEqual([0, []])
  expect(sound.text).toContain('The router on solana holds 1000 TKN.')
  expect(sound.text).toContain(`pay ${solana.interchainGasPaymaster.base58}, which is configured`)

  const other = await solana.interchainGasPaymaster.openAnother()
  const gasPaymentEnforcement = [{ type: 'minimum', payment: 1 }]
  const strict = {
    ...route,
    gasPaymentEnforcement,
    chains: { solana: { interchainGasPaymaster: other.base58 } },
  }
  solana.setBalance(there.ataPayer, 0n)
  await there.enroll({ ...here, address: account('another router').address })
  const faulty = await doctor(strict)
  expect(faulty.flaws).toEqual([
    'alpha -> solana: problem routers',
    'alpha -> solana: problem paymaster',
    'alpha -> solana: warning token-account-payer',
    'solana -> alpha: warning routers',
  ])
  expect(faulty.text).toContain(`Send lamports to ${there.ataPayer.base58}.`)

  await there.enroll(here)
  const redisUrl = (await devnet.startRedis()).url
  const ferry = await devnet.startFerry({ config: { ...strict, redisUrl }, env })
  const sent = await there.transfer(here, account('wallet'), 5n)
  await reaches(ferry, sent, 'waiting', 'gas-unpaid')
  const { outlook } = (await ferry.get(`/v1/messages/${sent.id}`)).body
  expect(outlook.detail).toContain(
    `It paid paymaster ${solana.interchainGasPaymaster.base58}, which is not configured`,
  )
  await ferry.stop()
  const both = { ...strict.chains.solana, interchainGasPaymasters: solana.interchainGasPaymaster.base58 }
  const next = await devnet.startFerry({ config: { ...strict, redisUrl, chains: { solana: both } }, env })
  await devnet.waitForDelivery(sent)
  await next.stop()
})

test('collateral is found in a lockbox and in a vault', async () => {
  const lockbox = await alpha.deploy('XERC20LockboxTest', ['Token', 'TKN', 10n ** 12n, 9])
  const asset = await beta.deploy('ERC20Test', ['Token', 'TKN', 10n ** 12n, 9])
  const vault = await beta.deploy('ERC4626Test', [asset, 'Vault', 'VLT'])
  const here = await alpha.deploy('HypXERC20Lockbox', [lockbox, 1n, 1n, alpha.mailbox])
  const there = await beta.deploy('HypERC4626OwnerCollateral', [vault, 1n, 1n, beta.mailbox])
  for (const [chain, router, remote, other] of [
    [alpha, here, beta, there],
    [beta, there, alpha, here],
  ]) {
    // Outside a proxy these are not initialised, so the test takes the place of whoever owns them.
    await chain.setBalance(await router.read('owner'))
    await router.write('enrollRemoteRouter', [remote.domainId, pad(other.address)], {
      from: await router.read('owner'),
    })
  }
  await alpha.at('ERC20Test', await lockbox.read('ERC20')).write('transfer', [lockbox, 10n ** 12n])
  await asset.write('approve', [vault, 7n * 10n ** 9n])
  await vault.write('deposit', [7n * 10n ** 9n, there])
  const { flaws, text } = await doctor(
    settingsOf(
      token(alpha, 'EvmHypXERC20Lockbox', here.address),
      token(beta, 'EvmHypOwnerCollateral', there.address),
    ),
  )
  expect(flaws).toEqual([])
  expect(text).toContain('The router on alpha holds 1000 TKN.')
  expect(text).toContain('The router on beta holds 7 TKN.')
})

test('each leg is judged by its own ISM and hooks, and a default ISM that no route uses does not count', async () => {
  const [here, there] = await deployWarpRoute([alpha, 'native'], [beta, 'synthetic'])
  const route = settingsOf(
    token(alpha, 'EvmHypNative', here.address),
    token(beta, 'EvmHypSynthetic', there.address),
  )
  const silent = account('validator that never announces')
  for (const [chain, { contract }] of [
    [alpha, here],
    [beta, there],
  ]) {
    await chain.mailbox.write('setDefaultIsm', [await chain.deployMultisigIsm('messageId', [silent], 1)])
    await contract.write('setInterchainSecurityModule', [await devnet.multisigIsm(chain, 'merkleRoot')])
  }
  const sound = await doctor(route)
  expect([sound.code, sound.flaws]).toEqual([0, []])
  expect(sound.text).toContain('The router on alpha holds 1000 TKN.')

  // Only large transfers meet the validator that has not announced.
  const [usual, strict] = [
    await devnet.multisigIsm(beta, 'messageId'),
    await beta.deployMultisigIsm('messageId', [validators[0], silent], 2),
  ]
  await there.contract.write('setInterchainSecurityModule', [
    await beta.deploy('AmountRoutingIsm', [usual, strict, 10n ** 12n]),
  ])
  await there.contract.write('setHook', [beta.idleHook])
  const faulty = await doctor(route)
  expect([faulty.code, faulty.flaws]).toEqual([
    1,
    ['alpha -> beta: problem ism', 'alpha -> beta: warning validator', 'beta -> alpha: problem hook'],
  ])
  expect(faulty.text).toMatch(/No large transfers can pass ISM .* has 1 of the 2 validators/)
  expect(faulty.text).toContain(
    `Validator ${silent.address.toLowerCase()} of alpha has announced no location.`,
  )
  expect(faulty.text).toContain('its hooks put no transfers in the merkleTreeHook of beta')

  // A running relayer says so before any transfer is stuck.
  const ferry = await devnet.startFerry({ config: route, env })
  const legs = await ferry.waitFor('the chains to answer', async () => {
    const [{ legs }] = (await ferry.get('/v1/routes')).body.routes
    return legs.every(({ checkedAt }) => checkedAt) && legs
  })
  expect(legs.map(({ blockers }) => blockers)).toMatchObject([
    [{ reason: 'ism', transfers: 0 }],
    [{ reason: 'hook' }],
  ])
})
