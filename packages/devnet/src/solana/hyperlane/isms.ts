import type { Address } from 'viem'
import { type Field, option, pack, uint, vec } from '../borsh.ts'
import type { Deployer } from '../cluster.ts'
import { type AccountMeta, instruction, signer, writable } from '../instructions.ts'
import { fromHex, hyperlaneAddress, type Pubkey, programAddress, pubkey, SYSTEM_PROGRAM } from '../keys.ts'
import { publishedProgram } from '../programs/published.ts'

export type Domain = number | { domainId: number }
type Validators = readonly { address: Address }[]

export interface TestIsm extends Pubkey {
  setAccept(accept: boolean): void
}

export interface MultisigIsm extends Pubkey {
  setValidators(origin: Domain, validators: Validators, threshold: number): Promise<void>
}

/** A node of the composite ISM's tree. */
export type IsmNode =
  | { kind: 'trustedRelayer'; relayer: Pubkey }
  | { kind: 'multisig'; validators: Validators; threshold: number }
  | { kind: 'aggregation'; threshold: number; modules: readonly IsmNode[] }
  | { kind: 'test'; accept: boolean }
  | { kind: 'pausable'; paused: boolean }
  | { kind: 'amountRouting'; threshold: bigint; lower: IsmNode; upper: IsmNode }
  /** `capacity` refills over a day. */
  | { kind: 'rateLimited'; capacity: bigint; recipient: Pubkey }
  /** Both take their routes from `setRoute`. */
  | { kind: 'routing' }
  | { kind: 'fallbackRouting'; fallback: Pubkey }

export interface CompositeIsm extends Pubkey {
  setRoot(root: IsmNode): void
  setRoute(origin: Domain, node: IsmNode): Promise<void>
  /** Sets every `pausable` node of the root's tree. */
  setPaused(paused: boolean): void
}

/** Starts the instructions that belong to a program, and not to an interface. */
export const OWN_INSTRUCTION: Buffer = Buffer.alloc(8, 1)
const COMPOSITE = { init: 0, setRoot: 1, setRoute: 4, pause: 6, unpause: 7 }
const UPGRADEABLE_LOADER = pubkey('BPFLoaderUpgradeab1e11111111111111111111111')

export function domainOf(domain: Domain): number {
  return typeof domain === 'number' ? domain : domain.domainId
}

export async function deployTestIsm(cluster: Deployer): Promise<TestIsm> {
  const program = cluster.addProgram(publishedProgram('testIsm'))
  const storage = writable(await hyperlaneAddress(program, 'test_ism', 'storage'))
  cluster.setUp(instruction(program, [SYSTEM_PROGRAM, signer(cluster.owner), storage], 0))
  return {
    ...program,
    setAccept: (accept) => cluster.setUp(instruction(program, [storage], 1, Number(accept))),
  }
}

export async function deployMultisigIsm(cluster: Deployer): Promise<MultisigIsm> {
  const program = cluster.addProgram(publishedProgram('multisigIsm'))
  const owner = signer(cluster.owner)
  const access = await hyperlaneAddress(program, 'multisig_ism_message_id', 'access_control')
  cluster.setUp(instruction(program, [owner, writable(access), SYSTEM_PROGRAM], OWN_INSTRUCTION, 0))
  return {
    ...program,
    async setValidators(origin, validators, threshold) {
      const domain = uint(32, domainOf(origin))
      const data = await hyperlaneAddress(program, 'multisig_ism_message_id', domain, 'domain_data')
      const accounts = [owner, access, writable(data), SYSTEM_PROGRAM]
      cluster.setUp(instruction(program, accounts, OWN_INSTRUCTION, 1, domain, vec(validators), threshold))
    },
  }
}

function encodeNode(node: IsmNode, mailbox: Pubkey): Buffer {
  const encode = (child: IsmNode): Buffer => encodeNode(child, mailbox)
  switch (node.kind) {
    case 'trustedRelayer':
      return pack(0, node.relayer)
    case 'multisig':
      return pack(1, vec(node.validators), node.threshold)
    case 'aggregation':
      return pack(2, node.threshold, vec(node.modules.map(encode)))
    case 'test':
      return pack(3, Number(node.accept))
    case 'pausable':
      return pack(4, Number(node.paused))
    case 'amountRouting':
      return pack(5, uint(256, node.threshold), encode(node.lower), encode(node.upper))
    case 'rateLimited':
      return pack(
        6,
        uint(64, node.capacity),
        option(node.recipient),
        uint(64, node.capacity),
        uint(64, 0),
        mailbox,
      )
    case 'routing':
      return pack(7)
    case 'fallbackRouting':
      return pack(8, node.fallback)
  }
}

export async function deployCompositeIsm(
  cluster: Deployer,
  mailbox: Pubkey,
  root: IsmNode,
): Promise<CompositeIsm> {
  const program = cluster.addProgram(publishedProgram('compositeIsm'))
  const storage = await hyperlaneAddress(program, 'hyperlane_ism', 'verify', 'account_metas')
  const programData = await programAddress(UPGRADEABLE_LOADER, [fromHex(program.address)])
  const call = (accounts: (Pubkey | AccountMeta)[], ...data: Field[]): void =>
    cluster.setUp(instruction(program, [signer(cluster.owner), ...accounts], OWN_INSTRUCTION, data))
  call([writable(storage), SYSTEM_PROGRAM, programData], COMPOSITE.init, encodeNode(root, mailbox))
  return {
    ...program,
    setRoot: (node) =>
      call([writable(storage), SYSTEM_PROGRAM], COMPOSITE.setRoot, encodeNode(node, mailbox)),
    setPaused: (paused) => call([writable(storage)], paused ? COMPOSITE.pause : COMPOSITE.unpause),
    async setRoute(origin, node) {
      const domain = uint(32, domainOf(origin))
      const route = writable(await programAddress(program, ['domain_ism', domain]))
      call([storage, route, SYSTEM_PROGRAM], COMPOSITE.setRoute, domain, encodeNode(node, mailbox))
    },
  }
}
