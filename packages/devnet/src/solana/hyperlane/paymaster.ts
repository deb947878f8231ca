import { randomBytes } from 'node:crypto'
import type { Hex } from 'viem'
import { option, uint, vec } from '../borsh.ts'
import type { Deployer } from '../cluster.ts'
import { type Instruction, instruction, signer, writable } from '../instructions.ts'
import { fromHex, hyperlaneAddress, keypair, type Pubkey, SYSTEM_PROGRAM } from '../keys.ts'
import { publishedProgram } from '../programs/published.ts'

const INSTRUCTION = { init: 0, initIgp: 1, payForGas: 3, setGasOracles: 9 }
/** With this rate, a gas price of 1 and SOL's own decimals, a unit of gas costs one lamport. */
const PAR_EXCHANGE_RATE = 10n ** 19n

/** One IGP account. The agent config names this, and not its program. */
export class Paymaster implements Pubkey {
  readonly base58: string
  readonly address: Hex
  private readonly priced = new Set<number>()

  private constructor(
    private readonly cluster: Deployer,
    account: Pubkey,
    readonly program: Pubkey,
    /** Counts the payments to all of the program's accounts. */
    readonly programData: Pubkey,
  ) {
    this.base58 = account.base58
    this.address = account.address
  }

  static async deploy(cluster: Deployer): Promise<Paymaster> {
    const program = cluster.addProgram(publishedProgram('igp'))
    const data = await hyperlaneAddress(program, 'hyperlane_igp', 'program_data')
    cluster.setUp(
      instruction(program, [SYSTEM_PROGRAM, signer(cluster.owner), writable(data)], INSTRUCTION.init),
    )
    return Paymaster.open(cluster, program, data, Buffer.alloc(32))
  }

  private static async open(
    cluster: Deployer,
    program: Pubkey,
    data: Pubkey,
    salt: Buffer,
  ): Promise<Paymaster> {
    const { owner } = cluster
    const account = await hyperlaneAddress(program, 'hyperlane_igp', 'igp', salt)
    const accounts = [SYSTEM_PROGRAM, signer(owner), writable(account)]
    cluster.setUp(instruction(program, accounts, INSTRUCTION.initIgp, salt, option(owner), owner))
    return new Paymaster(cluster, account, program, data)
  }

  /** Anyone may open another account under the same program. */
  openAnother(): Promise<Paymaster> {
    return Paymaster.open(this.cluster, this.program, this.programData, randomBytes(32))
  }

  /** Prices gas for these domains at one lamport a unit. */
  price(...domains: number[]): void {
    const added = domains.filter((domain) => !this.priced.has(domain))
    if (added.length === 0) return
    const oracle = option([0, uint(128, PAR_EXCHANGE_RATE), uint(128, 1), 9])
    const accounts = [SYSTEM_PROGRAM, writable(this), signer(this.cluster.owner)]
    const oracles = vec(added.map((domain) => [uint(32, domain), oracle]))
    this.cluster.setUp(instruction(this.program, accounts, INSTRUCTION.setGasOracles, oracles))
    for (const domain of added) this.priced.add(domain)
  }

  paymentAccount(unique: Pubkey): Promise<Pubkey> {
    return hyperlaneAddress(this.program, 'hyperlane_igp', 'gas_payment', fromHex(unique.address))
  }

  /** The message's id may not be known until the moment of sending, so it is given last. */
  async payment(destination: number, gas: bigint): Promise<(id: Hex) => Instruction> {
    this.price(destination)
    const unique = keypair()
    const accounts = [
      SYSTEM_PROGRAM,
      signer(this.cluster.owner),
      writable(this.programData),
      signer(unique),
      writable(await this.paymentAccount(unique)),
      writable(this),
    ]
    return (id) =>
      instruction(
        this.program,
        accounts,
        INSTRUCTION.payForGas,
        fromHex(id),
        uint(32, destination),
        uint(64, gas),
      )
  }
}
