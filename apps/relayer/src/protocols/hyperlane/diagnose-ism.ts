import { setTimeout as delay } from 'node:timers/promises'
import { encodeMessage, messageId, word, ZERO_BYTES32 } from '@ferry/codec'
import { type BuilderRegistry, type IsmNode, ModuleType, type OriginPorts, type Validators } from '@ferry/ism'
import { type Frontier, frontierRoot } from '@ferry/merkle'
import type { Address } from 'viem'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Diagnosis } from '../../core/diagnosis.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import { bigSum } from '../../support/numbers.ts'
import type { HyperlaneContracts } from './contracts.ts'
import { nodesOf, withIsmsShown } from './ism-builds.ts'

/** How a validator falls short. One that `lags` may only need a moment. */
export interface ValidatorFault {
  what: string
  lags?: boolean
}

/** `tree` is the origin's at its final block, when the RPC still has that state. */
export async function validatorFault(
  validators: Validators,
  address: Address,
  tree: Frontier | undefined,
): Promise<ValidatorFault | undefined> {
  const { locations, latestIndex, reorgFlag, problem } = await validators.status(address)
  if (problem) return { what: `is unreachable (${problem})` }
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
/** A validator gets this long to sign a leaf that has only just become final. */
const LAG_GRACE_MS = 4_000
const LAG_POLL_MS = 500
/** These judge each message by something that a made-up one lacks, such as a bridge's word. */
const PER_MESSAGE_TYPES: (number | undefined)[] = [
  ModuleType.null,
  ModuleType.ccipRead,
  ModuleType.arbitrumL2ToL1,
]

export interface Pathway {
  origin: ChainDriver
  destination: ChainDriver
  originPorts: OriginPorts
  originContracts: HyperlaneContracts
  destinationContracts: HyperlaneContracts
  builders: BuilderRegistry
}

type Faults = Map<Address, ValidatorFault>

/** Why no message could pass this ISM, if these validators stay out. */
export function blockersOf(node: IsmNode, faults: Pick<Faults, 'has'>): string[] {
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

/** The default ISM's tree for a made-up message that would take the next leaf. No gateway hears of it. */
async function resolveDefaultIsm(pathway: Pathway, leafIndex: number): Promise<IsmNode> {
  const { origin, destination, builders } = pathway
  const { mailbox, domainId } = destination.config
  const message = {
    version: MESSAGE_VERSION,
    nonce: 0,
    origin: origin.config.domainId,
    sender: ZERO_BYTES32,
    destination: domainId,
    recipient: `0x${word(BigInt(mailbox))}` as const,
    body: '0x' as const,
  }
  const messageBytes = encodeMessage(message)
  const result = await builders.build(await pathway.destinationContracts.defaultIsm(), {
    message,
    messageBytes,
    messageId: messageId(messageBytes),
    originTransaction: undefined,
    leafIndex,
    origin: { ...pathway.originPorts, proof: async () => undefined, latestLeafIndex: async () => -1 },
    ...pathway.destinationContracts.ismAccess(messageBytes, 'survey'),
    fetch: async () => ({ outcome: 'refused', detail: 'it is not asked about a made-up message' }),
    mode: 'survey',
  })
  return withIsmsShown(result, destination.ids).tree
}

async function finalTree({ origin, originContracts }: Pathway): Promise<Frontier | undefined> {
  try {
    return await originContracts.frontier(Math.max(0, (await origin.finality(origin.pollIntervalMs)).height))
  } catch (error) {
    if (isRpcError(error, 'pruned')) return undefined
    throw error
  }
}

async function faultsOf(
  addresses: Address[],
  ports: OriginPorts,
  tree: Frontier | undefined,
): Promise<Faults> {
  const faults: Faults = new Map()
  await Promise.all(
    addresses.map(async (address) => {
      const deadline = systemClock.uptime() + LAG_GRACE_MS
      let fault = await validatorFault(ports.validators, address, tree)
      while (fault?.lags && systemClock.uptime() < deadline) {
        await delay(LAG_POLL_MS)
        fault = await validatorFault(ports.validators, address, tree)
      }
      if (fault) faults.set(address, fault)
    }),
  )
  return faults
}

/** Whether the destination's default ISM could pass a message from this origin. */
export async function diagnoseDefaultIsm(pathway: Pathway): Promise<Diagnosis[]> {
  const { name } = pathway.origin
  const leaves = await finalTree(pathway)
  const tree = await resolveDefaultIsm(pathway, leaves?.count ?? 0)
  const addresses = [
    ...new Set(nodesOf(tree).flatMap(({ validators = [] }) => validators.map(({ address }) => address))),
  ]
  const faults = await faultsOf(addresses, pathway.originPorts, leaves)
  const warnings = addresses.flatMap((address): Diagnosis[] => {
    const fault = faults.get(address)
    const detail = `Validator ${address} of ${name} ${fault?.what}.`
    return fault ? [{ status: 'warning', check: 'validator', detail }] : []
  })
  const check = 'default-ism'
  const blockers = blockersOf(tree, faults)
  if (blockers.length === 0) {
    const sound = `, with ${addresses.length - faults.size} of ${addresses.length} validators in order`
    const detail = `Its ${tree.kind} ISM can pass messages from ${name}${addresses.length > 0 ? sound : ''}.`
    return [{ status: 'ok', check, detail }, ...warnings]
  }
  const detail = `No message from ${name} can pass its default ISM. ${blockers.join(' ')}`
  const fix =
    faults.size > 0
      ? `Have the validators below put right. If all of them fail, check chains.${name}.validatorAnnounce and merkleTreeHook, and that this host can reach their storage.`
      : 'Have the ISM’s owner correct it, or see docs/isms.md for what it needs of the relayer.'
  return [{ status: 'problem', check, detail, fix }, ...warnings]
}
