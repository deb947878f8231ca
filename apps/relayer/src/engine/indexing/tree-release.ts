/**
 * While history is read, messages that wait for the tree are woken no more often than this. A frontier makes new
 * messages provable, so it wakes them at once, and again soon for those that were just about to wait.
 */
const RELEASE_MS = { usual: 5_000, afterFrontier: 500 }

/** Says when the messages that wait for an origin's tree are woken. */
export class TreeRelease {
  hasNewFrontier = false
  #grew = false
  #dueAt = 0

  /** Call after each write to the index. True means that they are woken now. */
  afterWrite(addedNodes: boolean, readsHistory: boolean, now: number): boolean {
    this.#grew ||= addedNodes
    const patient = readsHistory && !this.hasNewFrontier && now < this.#dueAt
    if (!this.#grew || patient) return false
    this.#grew = false
    this.#dueAt = now + RELEASE_MS[this.hasNewFrontier ? 'afterFrontier' : 'usual']
    this.hasNewFrontier = false
    return true
  }
}
