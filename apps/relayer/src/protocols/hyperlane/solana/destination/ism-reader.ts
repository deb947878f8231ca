import { type Hex, hexToBytes } from '@ferry/codec'
import {
  type BuilderVerdict,
  type IsmAnswer,
  type IsmId,
  type IsmReader,
  type ModuleSet,
  ModuleType,
  type ValidatorSet,
  type Wake,
} from '@ferry/ism'
import type { Address } from '@solana/kit'
import { toBase58 } from '../../../../chains/solana/ids.ts'
import type { PrepareMode } from '../../../../core/protocol.ts'
import { leafVerdict, unknownType, unreadableSpec } from './ism-verdicts.ts'
import { COMPOSITE_TYPE, type Isms, type Sourced } from './isms.ts'
import type { MetadataSpec } from './wire.ts'

const PROGRAM_DIGITS = 66
/** What the test ISM reports. */
const UNUSED_TYPE = 0

const TYPES: Partial<Record<MetadataSpec['kind'], number>> = {
  multisig: ModuleType.messageIdMultisig,
  aggregation: ModuleType.aggregation,
}

/** An ISM or one node of a composite. Without a `spec`, `verdict` says why there is none. */
interface Node {
  moduleType: IsmAnswer<number>
  spec?: MetadataSpec
  verdict?: BuilderVerdict
  wakesOnChange(): Promise<Wake[]>
}

/** A node of a composite has the id of its parent, and one more byte for its position. */
const childId = (parent: IsmId, position: number): IsmId =>
  `${parent}${position.toString(16).padStart(2, '0')}`
const programOf = (id: IsmId): Hex => id.slice(0, PROGRAM_DIGITS) as Hex
const positionsOf = (id: IsmId): number[] => [...hexToBytes(`0x${id.slice(PROGRAM_DIGITS)}`)]

/** Presents a chain's ISM programs to the metadata builders, for one message. */
export class SolanaIsmReader implements IsmReader {
  readonly #isms: Isms
  readonly #request: { message: Hex; mode: PrepareMode; identity: Address | undefined }
  readonly #roots = new Map<Hex, Promise<Node>>()

  constructor(isms: Isms, request: { message: Hex; mode: PrepareMode; identity: Address | undefined }) {
    this.#isms = isms
    this.#request = request
  }

  show(id: IsmId): string {
    return [toBase58(programOf(id)), ...positionsOf(id)].join('/')
  }

  async moduleType(id: IsmId): Promise<IsmAnswer<number>> {
    return (await this.#node(id)).moduleType
  }

  async verdict(id: IsmId): Promise<BuilderVerdict | undefined> {
    const { spec, verdict: given, wakesOnChange } = await this.#node(id)
    const verdict = given ?? (spec && leafVerdict(spec, this.show(id), this.#request.identity))
    if (!verdict || verdict.status === 'ready') return verdict
    return { ...verdict, wakes: [...verdict.wakes, ...(await wakesOnChange())] }
  }

  async route(): Promise<IsmAnswer<IsmId>> {
    return { ok: false, problem: 'does not exist on this kind of chain', wakesOnChange: async () => [] }
  }

  async modulesAndThreshold(id: IsmId): Promise<IsmAnswer<ModuleSet>> {
    const { spec, wakesOnChange } = await this.#node(id)
    if (spec?.kind !== 'aggregation') return { ok: false, problem: 'gave no modules', wakesOnChange }
    const modules = spec.specs.map((_, position) => childId(id, position))
    return { ok: true, value: { modules, threshold: spec.threshold }, wakesOnChange }
  }

  async validatorsAndThreshold(id: IsmId): Promise<IsmAnswer<ValidatorSet>> {
    const { spec, wakesOnChange } = await this.#node(id)
    if (spec?.kind !== 'multisig') return { ok: false, problem: 'gave no validators', wakesOnChange }
    const entries = spec.validators.map((address) => ({ address, weight: 1n }))
    return { ok: true, value: { entries, threshold: BigInt(spec.threshold) }, wakesOnChange }
  }

  async #node(id: IsmId): Promise<Node> {
    const program = programOf(id)
    const root = this.#roots.get(program) ?? this.#readRoot(program)
    this.#roots.set(program, root)
    return positionsOf(id).reduce<Node>(
      (parent, position) => {
        const spec = parent.spec?.kind === 'aggregation' ? parent.spec.specs[position] : undefined
        return nodeOf(spec ?? { kind: 'cannot pass' }, parent.wakesOnChange)
      },
      await root,
    )
  }

  async #readRoot(ism: Hex): Promise<Node> {
    const { message, mode } = this.#request
    const never = async (): Promise<Wake[]> => []
    const type = await this.#isms.moduleType(ism, mode)
    const moduleType = { ...type, wakesOnChange: never }
    if (!type.ok) return { moduleType, wakesOnChange: never }
    if (type.value === UNUSED_TYPE || type.value === ModuleType.null) return nodeOf({ kind: 'passes' }, never)

    let answer: Sourced<MetadataSpec>
    if (type.value === COMPOSITE_TYPE) answer = await this.#isms.metadataSpec(ism, message, mode)
    else if (type.value === ModuleType.messageIdMultisig) {
      const set = await this.#isms.multisig(ism, message, mode)
      answer = set.ok ? { ...set, value: { kind: 'multisig', ...set.value } } : set
    } else return { moduleType, verdict: unknownType(toBase58(ism), type.value), wakesOnChange: never }

    const wakesOnChange = async (): Promise<Wake[]> =>
      (await this.#isms.watches(answer.sources)).map(({ kind, ...watch }): Wake => ({ on: kind, ...watch }))
    if (answer.ok) return nodeOf(answer.value, wakesOnChange)
    return {
      moduleType,
      verdict: unreadableSpec(toBase58(ism), type.value === COMPOSITE_TYPE, answer),
      wakesOnChange,
    }
  }
}

function nodeOf(spec: MetadataSpec, wakesOnChange: Node['wakesOnChange']): Node {
  return {
    moduleType: { ok: true, value: TYPES[spec.kind] ?? ModuleType.null, wakesOnChange },
    spec,
    wakesOnChange,
  }
}
