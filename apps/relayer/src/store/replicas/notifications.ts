import { watchList } from '../records/record-writer.ts'
import type { RedisClient } from '../redis/connection.ts'

/** Cuts a loop's pause short when any replica has work for it. A lost notification costs one pause, no more. */
export class Notifications {
  readonly #subscriber: RedisClient
  readonly #listeners = new Map<string, () => void>()

  constructor(subscriber: RedisClient, channel: string) {
    this.#subscriber = subscriber
    subscriber.on('message', (_channel: string, topic: string) => this.#listeners.get(topic)?.())
    subscriber.subscribe(channel).catch(() => undefined)
  }

  onReady(destination: number, listener: () => void): void {
    this.#listeners.set(`ready:${destination}`, listener)
  }

  onWatch(domain: number, kind: 'chain' | 'protocol', listener: () => void): void {
    this.#listeners.set(`watch:${watchList(domain, kind)}`, listener)
  }

  onControls(listener: () => void): void {
    this.#listeners.set('controls', listener)
  }

  onAssignment(listener: () => void): void {
    this.#listeners.set('assignment', listener)
  }

  onLeaseReleased(name: string, listener: () => void): void {
    this.#listeners.set(`lease:${name}`, listener)
  }

  close(): void {
    this.#subscriber.disconnect()
  }
}
