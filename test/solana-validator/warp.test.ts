import { startDevnet } from '@ferry/devnet'
import { deployWarpRoute, keypairOf, RealChain, RealOrigin, randomPubkey, SOL } from '@ferry/devnet/solana'
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { openTerminal } from '../cli/terminal.ts'

const KINDS = ['native', 'synthetic', 'collateral']
/** As many as the default ISMs of Solana and Eclipse need. */
const SIGNATURES = 4
const AMOUNT = 3n * SOL

const routes = {}
let devnet
let solana
let ferry

beforeAll(async () => {
  devnet = await startDevnet()
  solana = await RealChain.start(inject('solanaValidator'), { name: 'solana', domainId: 2_000_001 })
  await solana.multisigIsm.setValidators(devnet.alpha, devnet.validators, SIGNATURES)
  await devnet.validate(new RealOrigin(solana))
  for (const kind of KINDS) routes[kind] = await deployWarpRoute([devnet.alpha, 'collateral'], [solana, kind])
  await solana.setBalance(keypairOf(devnet.relayer.key), 10n * SOL)
  await solana.finalize()
  ferry = await devnet.startFerry({
    config: { chains: { solana: solana.agentConfig() } },
    env: { HYP_RELAYCHAINS: 'alpha,solana' },
  })
})
afterAll(async () => {
  solana?.stop()
  await devnet.stop()
})

/** Finality alone takes 32 slots, and a busy machine slows them. */
function final({ id }) {
  const record = async () => {
    const { body } = await ferry.get(`/v1/messages/${id}?live=false`)
    return body.state === 'final' && body
  }
  return ferry.waitFor(`${id} to be final`, record, { intervalMs: 500, timeoutMs: 300_000 })
}

describe.each(KINDS)('a %s route', (kind) => {
  test('delivers to a new wallet, and books what the key paid', async () => {
    const [here, there] = routes[kind]
    const [wallet, relayer] = [randomPubkey(), keypairOf(devnet.relayer.key)]
    const before = await solana.balance(relayer)
    const record = await final(await here.transfer(there, wallet, AMOUNT))

    expect(await there.balanceOf(wallet)).toBe(AMOUNT)
    const wei = `${before - (await solana.balance(relayer))}`
    expect(record).toMatchObject({ delivery: { by: 'ferry' }, spent: { wei }, retries: 0 })
  })

  test('delivers from Solana', async () => {
    const [here, there] = routes[kind]
    // Nobody starts with a synthetic token.
    await final(await here.transfer(there, solana.owner, AMOUNT))
    const before = await here.balanceOf(devnet.relayer)
    const message = await there.transfer(here, devnet.relayer, AMOUNT)

    expect(await final(message)).toMatchObject({ originTransaction: message.signature })
    expect(await here.balanceOf(devnet.relayer)).toBe(before + AMOUNT)
  })
})

test('ferry claim leaves the paymaster only its rent', async () => {
  const paymaster = solana.interchainGasPaymaster
  await solana.send([(await paymaster.payment(devnet.alpha.domainId, 900_000n))(randomPubkey().address)])
  const terminal = await openTerminal(devnet)
  const { claims } = await terminal.json(['claim', '--chain', 'solana', '--yes'], {
    key: devnet.relayer,
    config: { chains: { solana: solana.agentConfig() } },
    env: { HYP_RELAYCHAINS: 'alpha,solana' },
  })

  expect(claims).toMatchObject([{ status: 'claimed', beneficiary: solana.owner.base58 }])
  const rent = await solana.rpc('getMinimumBalanceForRentExemption', [(await solana.data(paymaster)).length])
  expect(await solana.balance(paymaster)).toBe(BigInt(rent))
})
