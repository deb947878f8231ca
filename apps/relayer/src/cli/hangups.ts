/** Hears SIGHUP, which would end a process that has no listener. */
export class Hangups {
  #isPending = false
  #isBusy = false
  #handle: (() => Promise<unknown>) | undefined

  /** Make one before anything that takes time. It listens until the process ends. */
  constructor() {
    process.on('SIGHUP', () => {
      this.#isPending = true
      void this.#work()
    })
  }

  /** `handle` must not reject. However many signals come before or during a call, they lead to one more. */
  onEach(handle: () => Promise<unknown>): void {
    this.#handle = handle
    void this.#work()
  }

  async #work(): Promise<void> {
    if (this.#isBusy || !this.#handle) return
    this.#isBusy = true
    while (this.#isPending) {
      this.#isPending = false
      await this.#handle()
    }
    this.#isBusy = false
  }
}
