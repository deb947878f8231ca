import type { AccountState, Vm } from './vm.ts'

interface Version {
  slot: number
  state: AccountState | undefined
}

/** Every past state of each account that has changed. The VM holds only the newest. */
export class AccountHistory {
  private readonly versions = new Map<string, Version[]>()

  constructor(private readonly vm: Vm) {}

  at(address: string, slot: number): AccountState | undefined {
    const versions = this.versions.get(address)
    return versions ? versions.findLast((version) => version.slot <= slot)?.state : this.vm.account(address)
  }

  /** Unlike `at`, it does not copy a program's code out of the VM. */
  balanceAt(address: string, slot: number): bigint {
    return this.versions.has(address) ? (this.at(address, slot)?.lamports ?? 0n) : this.vm.balance(address)
  }

  ownedBy(program: string, slot: number): [string, AccountState][] {
    return [...this.versions.keys()].flatMap((address) => {
      const state = this.at(address, slot)
      return state?.owner === program ? [[address, state]] : []
    })
  }

  /** Sets an account as if it had always been so: at every commitment, and on every fork. */
  overwrite(address: string, state: AccountState): void {
    this.vm.setAccount(address, state)
    this.versions.set(address, [{ slot: 0, state: this.vm.account(address) }])
  }

  /** Runs `change` on the VM, and notes what it did to these accounts in `slot`. */
  record<T>(addresses: readonly string[], slot: number, change: () => T): T {
    for (const address of addresses) {
      if (!this.versions.has(address))
        this.versions.set(address, [{ slot: 0, state: this.vm.account(address) }])
    }
    const result = change()
    for (const address of addresses) {
      const versions = this.versions.get(address) ?? []
      if (versions.at(-1)?.slot === slot) versions.pop()
      versions.push({ slot, state: this.vm.account(address) })
    }
    return result
  }

  /** Runs `read` while the VM holds these accounts as they were in `slot`. */
  asOf<T>(addresses: readonly string[], slot: number, read: () => T): T {
    const changed = addresses.filter((address) => (this.versions.get(address)?.at(-1)?.slot ?? 0) > slot)
    for (const address of changed) this.vm.setAccount(address, this.at(address, slot))
    try {
      return read()
    } finally {
      for (const address of changed) this.vm.setAccount(address, this.versions.get(address)?.at(-1)?.state)
    }
  }

  rollBackTo(slot: number): void {
    for (const [address, versions] of this.versions) {
      const firstUndone = versions.findIndex((version) => version.slot > slot)
      if (firstUndone === -1) continue
      versions.length = firstUndone
      this.vm.setAccount(address, versions.at(-1)?.state)
    }
  }
}
