import type { IncomingMessage, ServerResponse } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { LoopbackServer } from '../http.ts'

/** Stands for an object whose request is never answered. */
export const HANG: unique symbol = Symbol('hang')

export type StoredObject = string | typeof HANG | undefined

const NO_SUCH_KEY = '<?xml version="1.0" encoding="UTF-8"?><Error><Code>NoSuchKey</Code></Error>'

/** Stands in for anonymous reads from S3 (path style) and GCS: both are `GET /bucket/key`. */
export class BucketServer extends LoopbackServer {
  /** Added to each request. */
  latencyMs = 0
  /** Requests by path. */
  readonly counts = new Map<string, number>()
  private readonly folders = new Map<string, (key: string) => StoredObject>()

  constructor(port: number) {
    super(port, (request, response) => void this.serve(request, response).catch(() => response.destroy()))
  }

  /** Serves the objects directly under `bucket[/folder]`. */
  mount(folder: string, read: (key: string) => StoredObject): void {
    this.folders.set(`/${folder}`, read)
  }

  /** Requests whose path matches, or all. */
  count(path = /./): number {
    return [...this.counts].reduce((total, [seen, count]) => total + (path.test(seen) ? count : 0), 0)
  }

  resetCounts(): void {
    this.counts.clear()
  }

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [path = ''] = (request.url ?? '').split('?')
    this.counts.set(path, (this.counts.get(path) ?? 0) + 1)
    if (this.latencyMs > 0) await sleep(this.latencyMs)
    const slash = path.lastIndexOf('/')
    const object = this.folders.get(path.slice(0, slash))?.(path.slice(slash + 1))
    if (object === undefined) response.writeHead(404, { 'content-type': 'application/xml' }).end(NO_SUCH_KEY)
    else if (object !== HANG) response.setHeader('content-type', 'application/json').end(object)
  }
}
