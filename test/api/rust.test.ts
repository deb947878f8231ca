import { faults, reservePort, startDevnet, waitFor } from '@ferry/devnet'
import { verifyProof } from '@ferry/merkle'
import { pad } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { absentRecipient } from './absent.ts'
import { holdToOpenApi } from './described.ts'

const WEB_ORIGIN = 'https://bridge.example'
const RELAY_LIMIT = 8

describe("the Rust relayer's routes", () => {
  let devnet
  let alpha
  let beta
  let proxies
  let ferry
  let relayUrl
  let sent
  let roots

  const relay = (body, headers = {}) =>
    fetch(relayUrl, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    })

  /** Resolves once Ferry has read this block's logs again. */
  async function rescanOf(block, request) {
    let seen = false
    const watch = proxies.alpha.add(
      faults.rewrite((logs, { params: [{ fromBlock, toBlock }] }) => {
        seen ||= Number(fromBlock) === block && Number(toBlock) === block
        return logs
      }),
      { method: 'eth_getLogs' },
    )
    const reply = await request()
    await waitFor(`a rescan of block ${block}`, () => seen)
    watch.remove()
    return reply
  }

  beforeAll(async () => {
    devnet = await startDevnet()
    ;({ alpha, beta } = devnet)
    proxies = { alpha: await devnet.proxy(alpha), beta: await devnet.proxy(beta) }
    const recipient = absentRecipient(beta, 'listed')
    sent = [await alpha.dispatch({ to: beta, recipient, leaf: false, body: '0x00ff10' })]
    roots = []
    for (const body of ['a', 'b', 'c']) {
      sent.push(await alpha.dispatch({ to: beta, body }))
      roots.push(await alpha.merkleTreeHook.read('root'))
    }
    const relayApiPort = await reservePort()
    relayUrl = `http://127.0.0.1:${relayApiPort}/relay`
    const relayApi = {
      relayApiEnabled: true,
      relayApiPort,
      relayApiCorsOrigins: WEB_ORIGIN,
      relayApiRateLimitMaxRequests: RELAY_LIMIT,
      relayApiRateLimitWindowSecs: 3_600,
    }
    ferry = await devnet.startFerry({ config: relayApi })
    await holdToOpenApi(ferry)
    for (const message of sent.slice(1)) await reaches(ferry, message, 'final')
    await reaches(ferry, sent[0], 'waiting')
  })
  afterAll(() => devnet.stop())

  test('GET /messages and /list_operations spell a message as Rust does', async () => {
    const message = {
      version: 3,
      nonce: 0,
      origin: alpha.domainId,
      sender: pad(alpha.owner.address).toLowerCase(),
      destination: beta.domainId,
      recipient: pad(absentRecipient(beta, 'listed').address).toLowerCase(),
      body: [0, 255, 16],
    }
    const { body } = await ferry.get(`/messages?domain_id=${alpha.domainId}&nonce_start=0&nonce_end=2`)
    expect(body.messages.map(({ message_id }) => `0x${message_id}`)).toEqual(
      sent.slice(0, 3).map(({ id }) => id),
    )
    expect(body.messages[0].message).toEqual(message)

    const operation = {
      type: 'PendingMessage',
      message,
      status: { Retry: 'ErrorCheckingIfRecipientIsContract' },
      app_context: null,
      submitted: false,
      num_retries: 0,
    }
    const listed = await ferry.get(`/list_operations?destination_domain=${beta.domainId}`)
    expect(listed.body).toEqual([{ id: sent[0].id, operation }])
    expect((await ferry.get(`/list_operations?destination_domain=${alpha.domainId}`)).body).toEqual([])
  })

  test('leaves and proofs agree with the hook, at past roots too', async () => {
    const domain = `domain_id=${alpha.domainId}`
    const { body } = await ferry.get(`/merkle_tree_insertions?${domain}&leaf_index_start=1&leaf_index_end=9`)
    expect(body.merkle_tree_insertions).toEqual(
      sent.slice(2).map(({ id, leafIndex, blockNumber }) => ({
        insertion_block_number: blockNumber,
        leaf_index: leafIndex,
        message_id: id,
      })),
    )
    for (const rootIndex of [1, 2]) {
      const { proof, root } = (
        await ferry.get(`/merkle_proofs?${domain}&leaf_index=1&root_index=${rootIndex}`)
      ).body
      expect(`0x${root}`).toBe(roots[rootIndex])
      expect(proof).toMatchObject({ leaf: sent[2].id, index: 1 })
      expect(verifyProof({ leaf: proof.leaf, siblings: proof.path, root: roots[rootIndex] }, 1)).toBe(true)
    }
    expect((await ferry.get(`/merkle_proofs?${domain}&leaf_index=1&root_index=3`)).status).toBe(404)
  })

  test('POST /message_retry takes any letter case, and an empty list matches none', async () => {
    const retry = async (list) => (await ferry.post('/message_retry', list)).body
    expect(await retry([])).toEqual({ uuid: expect.any(String), evaluated: 1, matched: 0 })
    expect((await retry([{ originDomain: beta.domainId }])).matched).toBe(0)
    expect((await retry([{ messageId: sent[1].id }])).matched).toBe(0)
    expect((await retry([{ MESSAGEID: sent[0].id }])).matched).toBe(1)
    expect((await retry([{ origindomain: alpha.domainId, bodyregex: 'ff10$' }])).matched).toBe(1)
  })

  test('a gas rule goes first, holds messages, and releases them when it is deleted', async () => {
    const rules = async () => (await ferry.get('/igp_rules')).body.policies
    const quoting = { OnChainFeeQuoting: { gas_fraction_numerator: 3, gas_fraction_denominator: 4 } }
    const minimum = { Minimum: { payment: '0xde0b6b3a7640001' } }
    await ferry.post('/igp_rules', { policy: quoting, matching_list: [{ origindomain: 7 }] })
    expect((await ferry.post('/igp_rules', { policy: minimum, matching_list: [] })).body).toEqual({})
    const listed = [
      { policy: minimum, matching_list: [] },
      { policy: quoting, matching_list: ['{"originDomain":[7]}'] },
      { policy: 'None', matching_list: [] },
    ]
    expect(await rules()).toEqual({ alpha: listed, beta: listed })
    const message = await alpha.dispatch({ to: beta })
    expect((await reaches(ferry, message, 'waiting', 'gas-unpaid')).remedy).toContain(
      '1000000000000000001 wei',
    )

    const remove = (index) => ferry.request('DELETE', `/igp_rules/${index}`)
    expect(await remove(2)).toMatchObject({
      status: 400,
      text: expect.stringContaining('gasPaymentEnforcement'),
    })
    expect((await remove(3)).status).toBe(404)
    expect((await remove(0)).body).toEqual({})
    expect((await rules()).alpha).toEqual(listed.slice(1))
    await reaches(ferry, message, 'final')

    // The Rust relayer would read this as hex.
    await ferry.post('/igp_rules', { policy: { Minimum: { payment: '100' } }, matching_list: [] })
    expect((await rules()).alpha[0].policy).toEqual({ Minimum: { payment: '0x64' } })
    await remove(0)
  })

  test('the repair routes read the chain again, and store nothing that they are given', async () => {
    const range = `domain_id=${alpha.domainId}&nonce_start=0&nonce_end=99`
    const before = (await ferry.get(`/messages?${range}`)).body
    const invented = { ...before.messages[0].message, nonce: 50 }
    const foreign = { message: { ...invented, origin: 7 }, dispatched_block_number: 1 }
    const messages = [{ message: invented, dispatched_block_number: 2 }, foreign]
    const reply = await rescanOf(2, () => ferry.post('/messages', { messages }))
    expect(reply.body).toEqual({ count: 1, skipped: [foreign] })
    expect((await ferry.get(`/messages?${range}`)).body).toEqual(before)

    const leaf = { chain: alpha.domainId, insertion_block_number: 4, leaf_index: 0, message_id: sent[0].id }
    const insert = () => ferry.post('/merkle_tree_insertions', { merkle_tree_insertions: [leaf] })
    expect((await rescanOf(4, insert)).body).toEqual({ count: 1, skipped: [] })
    const { proof } = (
      await ferry.get(`/merkle_proofs?domain_id=${alpha.domainId}&leaf_index=0&root_index=2`)
    ).body
    expect(proof.leaf).toBe(sent[1].id)

    await rescanOf(6, () => ferry.post('/v1/chains/alpha/rescan', { from: 6, to: 6 }))
  })

  test('POST /evm/overwrite_upper_nonce takes the nonce from the chain, not from the request', async () => {
    const reply = await ferry.post('/evm/overwrite_upper_nonce', {
      domain_id: beta.domainId,
      new_upper_nonce: 900,
    })
    expect(reply).toMatchObject({ status: 200, text: 'null' })
    await reaches(ferry, await alpha.dispatch({ to: beta }), 'final')
  })

  test('POST /reprocess_message delivers again only what a deep reorg undid', async () => {
    const reprocess = ({ id }, origin = alpha) =>
      ferry.post('/reprocess_message', { origin_id: origin.domainId, message_id: id })
    expect((await reprocess(sent[1], beta)).status).toBe(404)
    expect((await reprocess(sent[1])).body.pending_message).toContain('It is delivered.')
    expect((await reaches(ferry, sent[1], 'final')).delivery.by).toBe('ferry')

    // Ferry never sees this delivery's log, so it cannot see that log go.
    proxies.beta.add(faults.dropLogs(), { method: 'eth_getLogs' })
    const snapshot = await beta.snapshot()
    const message = await alpha.dispatch({ to: beta })
    await reaches(ferry, message, 'final')
    await beta.revert(snapshot)
    await beta.mine(2)
    expect((await reprocess(message)).body.pending_message).toContain('was final. It is prepared again.')
    await devnet.waitForDelivery(message)
  })

  test('the relay port answers browsers of the listed origins, and has no admin route', async () => {
    expect(await (await fetch(relayUrl)).text()).toBe('up')
    const preflight = await fetch(relayUrl, { method: 'OPTIONS', headers: { origin: WEB_ORIGIN } })
    expect(preflight.status).toBe(204)
    expect(preflight.headers.get('access-control-allow-origin')).toBe(WEB_ORIGIN)
    const foreign = await relay({}, { origin: 'https://other.example' })
    expect(foreign.status).toBe(403)
    expect(foreign.headers.has('access-control-allow-origin')).toBe(false)
    expect((await fetch(new URL('/v1/status', relayUrl))).status).toBe(404)
  })

  test("POST /relay names a transaction's messages, once, and within its rate", async () => {
    const recipient = absentRecipient(beta, 'relayed')
    const [many] = await alpha.dispatchMany({ to: beta, recipient, count: 11 })
    const stray = await alpha.dispatch({ to: 7 })
    const plain = await alpha.merkleTreeHook.write('supportsMetadata', ['0x'])
    const { id, nonce, transactionHash } = sent[1]
    const request = { origin_chain: 'alpha', tx_hash: transactionHash }
    const messages = [{ message_id: id.slice(2), origin: alpha.domainId, destination: beta.domainId, nonce }]
    expect(await (await relay(request, { origin: WEB_ORIGIN })).json()).toEqual({ messages })

    const refusals = [
      [{ tx_hash: transactionHash.slice(2).toUpperCase() }, 429, 'a moment ago'],
      [{ origin_chain: 'gamma' }, 400, 'origin_chain'],
      [{ tx_hash: many.transactionHash }, 400, 'more than 10'],
      [{ tx_hash: stray.transactionHash }, 400, 'domain 7'],
      [{ tx_hash: plain.transactionHash }, 400, 'no message'],
      [{ tx_hash: id }, 404, 'no mined transaction'],
      [{ tx_hash: id }, 404, 'no mined transaction'],
      [{ tx_hash: '0x12' }, 400, 'tx_hash must be 32 bytes'],
      [{ tx_hash: sent[2].transactionHash }, 429, 'Too many requests'],
    ]
    for (const [change, status, cause] of refusals) {
      const reply = await relay({ ...request, ...change })
      expect([reply.status, await reply.text()]).toEqual([status, expect.stringContaining(cause)])
      expect(reply.headers.get('content-type')).toContain('text/plain')
    }
    expect((await ferry.post('/relay', request)).body).toEqual({ messages })
  })
})
