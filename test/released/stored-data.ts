import { startDevnet, waitFor } from '@ferry/devnet'
import { parseGwei, toHex } from 'viem'
import { absentRecipient } from '../api/absent.ts'
import { standIn } from '../protocols/circle-stand-in.ts'
import { published } from '../protocols/layerzero-stack.ts'
import { expireLeases } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'

/** Ferry reads this many blocks below its cursor again after each start, for logs in no sequence, such as payments. */
export const PAYMENT_REREAD_BLOCKS = 1_000
/** The gas that a message must have paid for, where a rule wants a payment. A unit costs one gwei. */
export const REQUIRED_GAS = 50_000n

const MINIMUM = parseGwei(`${REQUIRED_GAS}`)
const byBody = (text) => [{ bodyRegex: `^${toHex(text).slice(2)}` }]

/** Sets every filter and limit, because Ferry stores a hash of them to tell when they change. */
const rulesFor = ({ chains }) => ({
  whitelist: [{ originDomain: chains.map(({ domainId }) => domainId), senderAddress: '*' }],
  blacklist: [...byBody('blacklisted'), { messageId: `0x${'ab'.repeat(32)}`, destinationDomain: 7 }],
  addressBlacklist: `0x${'cd'.repeat(20)}`,
  gasPaymentEnforcement: [
    { type: 'minimum', payment: `${MINIMUM}`, matchingList: byBody('underpaid') },
    { type: 'onChainFeeQuoting', gasFraction: '2/3', matchingList: byBody('quoted') },
    { type: 'none' },
  ],
  transactionGasLimit: 5_000_000,
  skipTransactionGasLimitFor: 'alpha',
})

/** CCTP and LayerZero get no message here. They are on because their settings are hashed too. */
async function otherProtocols({ alpha, beta, bucket }) {
  const member = async (chain, domain) => {
    const owner = chain.owner.address
    const eid = 30_000 + domain
    const transmitter = await chain.deploy(standIn('TransmitterStandIn'), [domain, [owner], 1])
    const messenger = await chain.deploy(standIn('TokenMessengerStandIn'), [transmitter, owner])
    const endpoint = await chain.deploy(published('EndpointV2'), [eid, owner])
    return {
      cctp: { domain, messageTransmitter: transmitter.address, tokenMessenger: messenger.address },
      layerZero: {
        eid,
        endpoint: endpoint.address,
        valueBudget: { perPacket: 1, perDay: 2 },
        dvns: [{ operator: 'first', address: owner }],
      },
    }
  }
  const allowList = [{ senderAddress: alpha.owner.address }]
  return {
    cctp: { allowList, apiUrl: bucket.url },
    layerZero: { allowList },
    chains: { alpha: await member(alpha, 1), beta: await member(beta, 2) },
  }
}

async function change(ferry, path, body = undefined) {
  const reply = await ferry.post(path, body)
  if (reply.status !== 200) throw new Error(`POST ${path} gave ${reply.status}: ${reply.text}`)
  return reply.body
}

/** Waits until Ferry has indexed every block of every chain, and returns the heads by chain name. */
export async function indexedHeads(ferry, devnet) {
  const heads = {}
  for (const chain of devnet.chains) heads[chain.name] = await chain.blockNumber()
  await ferry.waitFor('every block to be indexed', async () =>
    (await ferry.get('/v1/status')).body.chains.every(
      ({ name, cursor, backfill }) => cursor.tip === heads[name] && backfill.length === 0,
    ),
  )
  return heads
}

/** What the API says of the stored data. No part of it asks a chain. */
export async function readStoredData(ferry, { devnet, messages, leaves }) {
  const get = async (path) => {
    const reply = await ferry.get(path)
    if (reply.status !== 200) throw new Error(`GET ${path} gave ${reply.status}: ${reply.text}`)
    return reply.body
  }
  const records = {}
  for (const [name, { id }] of Object.entries(messages))
    records[name] = await get(`/v1/messages/${id}?live=false`)
  const origin = `domain_id=${devnet.alpha.domainId}`
  const proofs = []
  for (let leaf = 0; leaf < leaves; leaf++)
    proofs.push(await get(`/merkle_proofs?${origin}&leaf_index=${leaf}&root_index=${leaves - 1}`))
  return {
    records,
    proofs,
    insertions: await get(
      `/merkle_tree_insertions?${origin}&leaf_index_start=0&leaf_index_end=${leaves - 1}`,
    ),
    denyRules: await get('/v1/deny-rules'),
    gasRules: await get('/igp_rules'),
    paused: (await get('/v1/status')).chains.filter(({ paused }) => paused).map(({ name }) => name),
    audit: await get('/v1/audit'),
  }
}

async function storeMessages(devnet, ferry) {
  const { alpha, beta } = devnet
  const gamma = devnet.chain('gamma')
  const send = (options) => alpha.dispatch({ to: beta, ...options })

  const denyRule = await change(ferry, '/v1/deny-rules', { matchingList: byBody('denied'), note: 'spam' })
  const policy = { Minimum: { payment: toHex(MINIMUM) } }
  await change(ferry, '/igp_rules', { policy, matching_list: byBody('unpaid') })
  await change(ferry, '/v1/chains/gamma/pause')

  // The other four validators are enough for the default ISM.
  const lateValidator = devnet.validators[4]
  lateValidator.pause()
  const lateIsm = await beta.deployMultisigIsm('merkleRoot', [lateValidator], 1)
  const pausedIsm = await beta.deploy('PausableIsm', [beta.owner.address])
  await pausedIsm.write('pause')
  const absent = absentRecipient(beta, 'after the upgrade')
  const recipients = {
    late: await beta.deployRecipient(lateIsm),
    paused: await beta.deployRecipient(pausedIsm),
  }

  const plan = {
    delivered: [{}, 'final'],
    unsigned: [{ recipient: recipients.late }, 'waiting', 'awaiting-signatures'],
    unpaid: [{ body: 'unpaid' }, 'waiting', 'gas-unpaid'],
    underpaid: [{ body: 'underpaid', gas: REQUIRED_GAS - 1n }, 'waiting', 'gas-underpaid'],
    ismPaused: [{ recipient: recipients.paused }, 'waiting', 'ism-paused'],
    noCode: [{ recipient: absent }, 'waiting', 'recipient-has-no-code'],
    chainPaused: [{ to: gamma }, 'waiting', 'chain-paused'],
    parked: [{ recipient: absent }, 'waiting', 'recipient-has-no-code'],
    denied: [{ body: 'denied' }, 'skipped', 'denied'],
    blacklisted: [{ body: 'blacklisted' }, 'skipped', 'blacklisted'],
  }
  const messages = {}
  for (const [name, [options]] of Object.entries(plan)) messages[name] = await send(options)
  for (const [name, [, state, reason]] of Object.entries(plan))
    await reaches(ferry, messages[name], state, reason)
  await change(ferry, '/v1/messages/park', { ids: [messages.parked.id], note: 'under review' })
  await reaches(ferry, messages.parked, 'parked', 'operator')

  await beta.setMining('manual')
  messages.inPool = await send({})
  await reaches(ferry, messages.inPool, 'submitted')
  await waitFor('its transaction', async () => (await beta.audit(devnet.relayer)).unmined.length === 1)
  return { messages, causes: { denyRule, lateValidator, pausedIsm, absent } }
}

/**
 * Runs a release on a new devnet until its Redis holds every kind of data, then kills it with SIGKILL.
 * Start another build on that data with `devnet.startFerry({ config })`, and stop the devnet afterwards.
 *
 * `before` is the release's own answer to `readStoredData`, `heads` are the blocks that it had indexed,
 * and `causes` are what the messages wait for. Beta mines no block until the caller lets it.
 */
export async function storeWithRelease({ entry }) {
  const devnet = await startDevnet({ chains: [{}, {}, {}] })
  try {
    await devnet.alpha.mine(PAYMENT_REREAD_BLOCKS)
    const proxies = {}
    for (const chain of devnet.chains) proxies[chain.name] = await devnet.proxy(chain)
    const redis = await devnet.startRedis()
    const config = { ...rulesFor(devnet), ...(await otherProtocols(devnet)), redisUrl: redis.url }
    config.chains.beta.transactionOverrides = { gasLimitCap: 10_000_000 }
    const ferry = await devnet.startFerry({ entry, config })
    await indexedHeads(ferry, devnet)

    const { messages, causes } = await storeMessages(devnet, ferry)
    const heads = await indexedHeads(ferry, devnet)
    const leaves = messages.inPool.leafIndex + 1
    const before = await readStoredData(ferry, { devnet, messages, leaves })
    await ferry.kill()
    await expireLeases(redis)
    return { devnet, redis, proxies, config, messages, causes, heads, leaves, before }
  } catch (error) {
    await devnet.stop()
    throw error
  }
}
