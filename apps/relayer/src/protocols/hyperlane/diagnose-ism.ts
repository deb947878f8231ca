import { decodeMessage, encodeMessage, type Hex, word, ZERO_BYTES32 } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import { sleep } from '@ferry/io/timing'
import { type BuilderRegistry, type IsmNode, ModuleType, type OriginPorts, type Validators } from '@ferry/ism'
import { type Frontier, frontierRoot } from '@ferry/merkle'
import type { Address } from 'viem'
import type { ChainDriver } from '../../core/chain-driver.ts'
import { type Diagnosis, ok, problem, warning } from '../../core/diagnosis.ts'
import type { Envelope, Obstacle } from '../../core/record.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import { bigSum } from '../../support/numbers.ts'
import type { HyperlaneContracts } from './contracts.ts'
import { envelopeOf } from './envelope.ts'
import { nodesOf, withIsmsShown } from './ism-builds.ts'

/** How a validator falls short. One that `lags` may only need a moment. */
export interface ValidatorFault {
  what: string
  lags?: boolean
}

/** `tree` is the origin's at its final block, when the RPC still has that state. */
async function validatorFault(
  validators: Validators,
  address: Address,
  tree: Frontier | undefined,
): Promise<ValidatorFault | undefined> {
  const { locations, latestIndex, reorgFlag, problem: outage } = await validators.status(address)
  if (outage) return { what: `is unreachable (${outage})` }
  if (locations.length === 0) return { what: 'has announced no location' }
  if (reorgFlag) return { what: 'has raised its reorg flag' }
  const lastLeaf = (tree?.count ?? 0) - 1
  if (latestIndex < lastLeaf) {
    const place = latestIndex < 0 ? 'has published nothing' : `is behind at index ${latestIndex}`
    return { what: `${place}, and the tree is at ${lastLeaf}`, lags: true }
  }
  if (latestIndex < 0) return undefined

  const [validator] = await validators.locate([address], 'survey')
  const answer = await validator?.checkpoint(latestIndex)
  if (!answer || answer.outcome === 'missing')
    return { what: `lists checkpoint ${latestIndex} but does not serve it` }
  if (answer.outcome !== 'signed') return { what: `serves no valid checkpoint (${answer.detail})` }
  if (tree && latestIndex === lastLeaf && answer.checkpoint.root !== frontierRoot(tree))
    return { what: 'has signed a root that the origin does not have' }
  return undefined
}

const MESSAGE_VERSION = 3
/** Long enough for the checks of one run to share their answers. */
const SURVEY_MS = 10_000
/** A validator gets this long to sign a leaf that has only just become final. */
const LAG_GRACE_MS = 4_000
const LAG_POLL_MS = 500
/** These judge each message by something that a made-up one lacks, such as a bridge's word. */
const PER_MESSAGE_TYPES: (number | undefined)[] = [
  ModuleType.null,
  ModuleType.ccipRead,
  ModuleType.arbitrumL2ToL1,
]

/** An origin's tree and validators, asked once for all the ISMs that are checked together. */
export class ValidatorSurvey {
  readonly #origin: ChainDriver
  readonly #contracts: HyperlaneContracts
  readonly #validators: Validators
  readonly #tree = new ReadCache<{ tree?: Frontier }>({ max: 1, ttl: SURVEY_MS })
  readonly #faults = new ReadCache<{ fault?: ValidatorFault }>({ max: 1_000, ttl: SURVEY_MS })

  constructor(origin: ChainDriver, contracts: HyperlaneContracts, validators: Validators) {
    this.#origin = origin
    this.#contracts = contracts
    this.#validators = validators
  }

  /** As of the final block, when the RPC still has that state. */
  async tree(): Promise<Frontier | undefined> {
    const read = async (): Promise<{ tree?: Frontier }> => {
      try {
        const { height } = await this.#origin.finality(this.#origin.pollIntervalMs)
        return { tree: await this.#contracts.frontier(Math.max(0, height)) }
      } catch (error) {
        // Anvil, started from a saved state, calls the blocks before it out of range.
        if (isRpcError(error, 'pruned', 'unknown-block')) return {}
        throw error
      }
    }
    return (await this.#tree.get('final', read)).tree
  }

  async fault(address: Address): Promise<ValidatorFault | undefined> {
    const read = async (): Promise<{ fault?: ValidatorFault }> => {
      const tree = await this.tree()
      const deadline = systemClock.uptime() + LAG_GRACE_MS
      let fault = await validatorFault(this.#validators, address, tree)
      while (fault?.lags && systemClock.uptime() < deadline) {
        await sleep(LAG_POLL_MS)
        fault = await validatorFault(this.#validators, address, tree)
      }
      return { fault }
    }
    return (await this.#faults.get(address, read)).fault
  }
}

export interface Pathway {
  origin: ChainDriver
  destination: ChainDriver
  originPorts: OriginPorts
  originContracts: HyperlaneContracts
  destinationContracts: HyperlaneContracts
  builders: BuilderRegistry
  survey: ValidatorSurvey
}

/** Why no message could pass this ISM, if these validators stay out. */
export function blockersOf(node: IsmNode, faults: Pick<Set<Address>, 'has'>): string[] {
  const { validators, children, threshold, kind, address, status, detail = '' } = node
  if (validators && status !== 'impossible') {
    const sound = validators.filter((validator) => !faults.has(validator.address))
    const have = bigSum(sound.map(({ weight = '1' }) => BigInt(weight)))
    const unit = validators.some(({ weight }) => weight) ? 'weight' : 'validators'
    if (have >= BigInt(threshold ?? 0)) return []
    return [`The ${kind} ${address} has ${have} of the ${threshold} ${unit} that it needs.`]
  }
  if (children) {
    const blockers = children.map((child) => blockersOf(child, faults))
    const passing = blockers.filter(({ length }) => length === 0).length
    return passing >= Number(threshold ?? children.length) ? [] : blockers.flat()
  }
  const judgesEachMessage = PER_MESSAGE_TYPES.includes(node.moduleType) && !/pausable|trusted/.test(kind)
  return status === 'ready' || judgesEachMessage ? [] : [detail]
}

/** The parts of a made-up message that its ISM may route by. */
export interface Sample {
  sender: Hex
  recipient: Hex
  body: Hex
}

export function madeUpMessage({ origin, destination }: Pathway, sample: Sample): Envelope {
  const [originDomain, destinationDomain] = [origin.config.domainId, destination.config.domainId]
  const header = { version: MESSAGE_VERSION, nonce: 0, origin: originDomain, destination: destinationDomain }
  return envelopeOf(encodeMessage({ ...header, ...sample }), 0, ZERO_BYTES32)
}

/** An ISM's tree for a made-up message that would take the next leaf. No gateway hears of it. */
async function resolveIsm(pathway: Pathway, ism: Hex, sample: Sample): Promise<IsmNode> {
  const { id, payload } = madeUpMessage(pathway, sample)
  const result = await pathway.builders.build(ism, {
    message: decodeMessage(payload),
    messageBytes: payload,
    messageId: id,
    originTransaction: undefined,
    leafIndex: (await pathway.survey.tree())?.count ?? 0,
    origin: { ...pathway.originPorts, proof: async () => undefined, latestLeafIndex: async () => -1 },
    ...pathway.destinationContracts.ismAccess(payload, 'survey'),
    fetch: async () => ({ outcome: 'refused', detail: 'it is not asked about a made-up message' }),
    mode: 'survey',
  })
  return withIsmsShown(result, pathway.destination.ids).tree
}

/** A process that holds no key cannot tell whether the relayer is the trusted one. */
const withTrustAssumed = (node: IsmNode): IsmNode =>
  node.kind === 'trusted relayer'
    ? { ...node, status: 'ready' }
    : { ...node, children: node.children?.map(withTrustAssumed) }

export interface IsmCheck {
  /** Unset when the recipient names no ISM. */
  tree?: IsmNode
  /** Whether it passes only what validators have signed. */
  needsLeaf: boolean
  diagnoses: Diagnosis[]
}

interface Wording {
  check: string
  /** A sentence with no full stop. */
  passes(tree: IsmNode): string
  fails(tree: IsmNode): string
}

async function judgeIsm(pathway: Pathway, ism: Hex, sample: Sample, words: Wording): Promise<IsmCheck> {
  const { origin, destination, survey } = pathway
  const resolved = await resolveIsm(pathway, ism, sample)
  const isKeyless = destination.signers.length === 0
  const tree = isKeyless ? withTrustAssumed(resolved) : resolved
  const addresses = [
    ...new Set(nodesOf(tree).flatMap(({ validators = [] }) => validators.map(({ address }) => address))),
  ]
  const found = await Promise.all(addresses.map((address) => survey.fault(address)))
  const faulty = new Set(addresses.filter((_, at) => found[at]))
  const warnings = found.flatMap((fault, at) =>
    fault ? [warning('validator', `Validator ${addresses[at]} of ${origin.name} ${fault.what}.`)] : [],
  )
  const trust = isKeyless ? nodesOf(resolved).find(({ kind }) => kind === 'trusted relayer') : undefined
  if (trust?.detail)
    warnings.push(
      warning(words.check, `${trust.detail} With no key here, Ferry cannot check that it has that one.`),
    )

  const blockers = blockersOf(tree, faulty)
  const needsLeaf = blockersOf(tree, new Set(addresses)).length > blockersOf(tree, new Set()).length
  const sound = `, with ${addresses.length - faulty.size} of ${addresses.length} validators in order`
  const fix =
    faulty.size > 0
      ? `Have the validators below put right, and start any that are yours with ferry validator. If all of them fail, check chains.${origin.name}.validatorAnnounce and merkleTreeHook, and that this host can reach their storage.`
      : 'Have the ISM’s owner correct it, or see docs/isms.md for what it needs of the relayer.'
  const verdict =
    blockers.length === 0
      ? ok(words.check, `${words.passes(tree)}${addresses.length > 0 ? sound : ''}.`)
      : problem(words.check, `${words.fails(tree)}. ${blockers.join(' ')}`, fix)
  return { tree, needsLeaf, diagnoses: [verdict, ...warnings] }
}

/** Whether the ISM that a recipient names could pass such a message. `subject` names those, in the plural. */
export async function checkIsm(pathway: Pathway, sample: Sample, subject: string): Promise<IsmCheck> {
  const check = 'ism'
  const { missing, ism } = await pathway.destinationContracts.recipient(sample.recipient, 'survey')
  const stopped = ({ detail, remedy }: Obstacle): IsmCheck => ({
    needsLeaf: false,
    diagnoses: [problem(check, `No ${subject} can arrive. ${detail}`, remedy)],
  })
  if (missing) return stopped(missing)
  if ('wait' in ism) return stopped(ism.wait)
  return judgeIsm(pathway, ism.address, sample, {
    check,
    passes: ({ kind, address }) => `The ${kind} ISM ${address} can pass its ${subject}`,
    fails: ({ address }) => `No ${subject} can pass ISM ${address}`,
  })
}

/** Whether the destination's default ISM could pass a message from this origin. */
export async function checkDefaultIsm(pathway: Pathway): Promise<IsmCheck> {
  const { name } = pathway.origin
  const recipient: Hex = `0x${word(BigInt(pathway.destination.config.mailbox))}`
  const sample: Sample = { sender: ZERO_BYTES32, recipient, body: '0x' }
  return judgeIsm(pathway, await pathway.destinationContracts.defaultIsm(), sample, {
    check: 'default-ism',
    passes: ({ kind }) => `Its ${kind} ISM can pass messages from ${name}`,
    fails: () => `No message from ${name} can pass its default ISM`,
  })
}
