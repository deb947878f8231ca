import { type Address, byteLength, type Hex, isHex, keccak256, textToHex } from '@ferry/codec'
import { within } from '@ferry/io/timing'
import { LRUCache } from 'lru-cache'
import { messageCall, revertingWith, selector, unreadable, view } from '../evm/calls.ts'
import { dryRun } from '../evm/dry-run.ts'
import { GAS } from '../gas.ts'
import { LIMITS } from '../limits.ts'
import { ModuleType } from '../module-types.ts'
import { pollByAge, SLOWEST_PICK_UP_MS } from '../pacing.ts'
import { BACKOFF, type Blocked, impossible, waiting } from '../reasons.ts'
import { jsonFields, printable } from '../text.ts'
import { tryInOrder } from '../try-in-order.ts'
import type { HttpRequest, HttpResult } from '../types/http.ts'
import type { BuildRequest, MetadataBuilder } from '../types/request.ts'
import type { BuilderVerdict } from '../types/results.ts'
import { GatewayBudget } from './gateway-budget.ts'

interface Lookup {
  sender: Address
  urls: string[]
  callData: Hex
}

type Reply =
  | { outcome: 'data' | 'rejected'; metadata: Hex }
  | { outcome: 'pending' | 'busy' | 'refused' | 'failed'; detail: string }

const GET_OFFCHAIN_VERIFY_INFO = selector('getOffchainVerifyInfo(bytes)')
const SIGNATURE_TAG = textToHex('HYPERLANE_OFFCHAINLOOKUP')
const MAX_URLS = 10
const MAX_URL_LENGTH = 2_048
const MAX_FILLED_URL_LENGTH = 256 * 1024
const HEDGE_MS = 3_000
const PATIENCE_MS = 2_000
const UNFINISHED_POLL_MS = 1_000
const PENDING_POLL_MS = 2_000
const BUSY: Reply = {
  outcome: 'busy',
  detail: `over the limit of ${LIMITS.gatewayRate} repeated requests a second`,
}
const GATEWAY_MUST_ANSWER = 'One of the ISM’s gateways must answer.'

const asLookup = revertingWith<Lookup>('OffchainLookup(address,string[],bytes,bytes4,bytes)', (abi) => ({
  sender: abi.address('sender'),
  urls: abi.array('urls', () => abi.text('url')),
  callData: abi.bytes('callData'),
}))

export class CcipReadBuilder implements MetadataBuilder {
  readonly moduleType = ModuleType.ccipRead
  /** Lookups that were still running when their build returned. The message's next build reuses them. */
  readonly #unfinished = new LRUCache<string, Promise<BuilderVerdict>>({ max: 10_000, ttl: 120_000 })
  readonly #budget = new GatewayBudget()

  /** Anyone can name a gateway that never answers, so a slow one must not keep its caller busy. */
  async build(ism: Address, request: BuildRequest): Promise<BuilderVerdict> {
    if (request.mode === 'survey') return lookUp(ism, request, this.#budget)
    const key = request.messageId + ism
    const earlier = this.#unfinished.get(key)
    this.#unfinished.delete(key)
    const lookup = earlier ?? lookUp(ism, request, this.#budget)
    const verdict = await within(lookup, earlier ? 0 : PATIENCE_MS)
    if (verdict) return verdict
    this.#unfinished.set(key, lookup)
    return waiting('gateway-pending', 'No gateway has answered yet.', GATEWAY_MUST_ANSWER, [
      pollByAge(request.ageMs, UNFINISHED_POLL_MS, SLOWEST_PICK_UP_MS),
    ])
  }
}

async function lookUp(ism: Address, context: BuildRequest, budget: GatewayBudget): Promise<BuilderVerdict> {
  const call = messageCall(GET_OFFCHAIN_VERIFY_INFO, context.messageBytes)
  const { value: lookup, result } = await view(context.destination, ism, call, asLookup)
  if (!lookup) return unreadable(ism, 'getOffchainVerifyInfo', result)
  const urls = lookup.urls.slice(0, MAX_URLS)
  if (urls.length === 0)
    return impossible('gateway-failed', `ISM ${ism} names no gateway.`, 'Its owner must set its URLs.')

  const ask = async (template: string): Promise<Reply> => {
    const reply = await askGateway(template, lookup, context, budget)
    // After a failure, one gateway's wrong answer must not hide the next one's right answer.
    const check = reply.outcome === 'data' && context.mode !== 'quick' && urls.length > 1
    return check && (await dryRun(ism, reply.metadata, context)) ? { ...reply, outcome: 'rejected' } : reply
  }
  const replies = await tryInOrder(urls, ask, ({ outcome }) => outcome === 'data', HEDGE_MS)
  const answers = replies.filter((reply) => 'metadata' in reply)
  const failures = replies.filter((reply) => 'detail' in reply)
  const pending = failures.some(({ outcome }) => outcome === 'pending' || outcome === 'busy')
  // A rejected answer is still offered when no other may come, so that the simulation can name the cause.
  const answer = answers.find(({ outcome }) => outcome === 'data') ?? (pending ? undefined : answers[0])
  if (!answer) return noAnswer(failures, context.ageMs)
  return {
    status: 'ready',
    metadata: answer.metadata,
    gas: GAS.gateway + GAS.calldataByte * byteLength(answer.metadata),
  }
}

async function askGateway(
  template: string,
  lookup: Lookup,
  request: BuildRequest,
  budget: GatewayBudget,
): Promise<Reply> {
  const filledLength = template.split('{data}').length * lookup.callData.length
  if (
    template.length > MAX_URL_LENGTH ||
    (template.includes('{data}') && filledLength > 2 * MAX_FILLED_URL_LENGTH)
  )
    return { outcome: 'failed', detail: 'a gateway URL is too long' }
  const url = template.replaceAll('{sender}', lookup.sender).replaceAll('{data}', lookup.callData)
  // Only the host is shown: a path or query may hold an API key.
  const host = printable(URL.parse(url)?.host || 'a gateway', 80)
  const reply = budget.admit(host, request)
    ? readReply(await request.fetch({ url, ...(await gatewayBody(template, lookup, request, budget)) }))
    : BUSY
  return 'detail' in reply ? { ...reply, detail: `${host}: ${reply.detail}` } : reply
}

/** None for EIP-3668's GET, or Hyperlane's signed POST. The signature covers the template as the ISM gave it. */
async function gatewayBody(
  template: string,
  { sender, callData }: Lookup,
  request: BuildRequest,
  budget: GatewayBudget,
): Promise<Pick<HttpRequest, 'json'>> {
  if (template.includes('{data}')) return {}
  const hash = keccak256(
    `${SIGNATURE_TAG}${sender.slice(2)}${callData.slice(2)}${textToHex(template).slice(2)}`,
  )
  const signature = (await budget.sign(hash, request)) ?? null
  return { json: { data: callData, sender, signature, origin_tx_hash: request.originTransaction ?? null } }
}

function readReply(result: HttpResult): Reply {
  if (result.outcome !== 'response') return result
  const { data, status, error } = jsonFields(result.body)
  if (result.status < 300 && isHex(data)) return { outcome: 'data', metadata: data.toLowerCase() as Hex }
  const complaint = typeof error === 'string' ? error : ''
  if (
    (typeof status === 'string' && /^pending$/i.test(status)) ||
    /pending|^CCTP attestation not found$/i.test(complaint)
  )
    return { outcome: 'pending', detail: 'the answer is pending' }
  const what = complaint ? `"${printable(complaint, 100)}"` : 'no hex data'
  return { outcome: 'failed', detail: `HTTP ${result.status} with ${what}` }
}

function noAnswer(
  failures: readonly { outcome: string; detail: string }[],
  ageMs: number | undefined,
): Blocked {
  const detail = `No gateway has given the metadata (${failures.map((failure) => failure.detail).join('; ')}).`
  if (failures.some(({ outcome }) => outcome === 'busy'))
    return waiting(
      'gateway-busy',
      detail,
      'Nothing is needed: the gateway is asked again when it has room.',
      [pollByAge(ageMs, PENDING_POLL_MS, SLOWEST_PICK_UP_MS)],
    )
  if (failures.some(({ outcome }) => outcome === 'pending'))
    return waiting('gateway-pending', detail, 'The gateway must finish preparing its answer.', [
      pollByAge(ageMs, PENDING_POLL_MS),
    ])
  if (failures.every(({ outcome }) => outcome === 'refused'))
    return impossible(
      'gateway-refused',
      detail,
      'The ISM must name a public http(s) gateway; for a private one, set allowPrivateGateways.',
    )
  return waiting('gateway-failed', detail, GATEWAY_MUST_ANSWER, [BACKOFF])
}
