import type { IncomingMessage, ServerResponse } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { LoopbackServer } from '../http.ts'

/** Stands for an object whose request is never answered. */
export const HANG: unique symbol = Symbol('hang')

export type StoredObject = string | typeof HANG | undefined

interface Folder {
  read(key: string): StoredObject
  cached: boolean
}

const NO_SUCH_KEY = '<?xml version="1.0" encoding="UTF-8"?><Error><Code>NoSuchKey</Code></Error>'
const JSON_API_OBJECT = /^\/storage\/v1\/b\/([^/]+)\/o\/([^/]+)$/
/** Cloud Storage's default for a public object is `Cache-Control: public, max-age=3600`. */
const CACHE_SECONDS = 3_600
const CACHED_URLS = 10_000

/**
 * Stands in for anonymous reads from S3 (path style) and Cloud Storage. Both take `GET /bucket/key`, and
 * Cloud Storage's JSON API takes `GET /storage/v1/b/bucket/o/key?alt=media`.
 */
export class BucketServer extends LoopbackServer {
  /** Added to each request. */
  latencyMs = 0
  /** Requests by `/bucket/key`. */
  readonly counts = new Map<string, number>()
  private readonly folders = new Map<string, Folder>()
  private readonly cache = new Map<string, { text: string; staleAt: number }>()

  constructor(port: number) {
    super(port, (request, response) => void this.serve(request, response).catch(() => response.destroy()))
  }

  /**
   * Serves the objects directly under `bucket[/folder]`. With `cached`, a URL goes on giving the object that
   * it first found, as Cloud Storage's built-in cache may: https://cloud.google.com/storage/docs/caching
   */
  mount(folder: string, read: Folder['read'], { cached = false } = {}): void {
    this.folders.set(`/${folder}`, { read, cached })
  }

  /** Requests whose path matches, or all. */
  count(path = /./): number {
    return [...this.counts].reduce((total, [seen, count]) => total + (path.test(seen) ? count : 0), 0)
  }

  resetCounts(): void {
    this.counts.clear()
  }

  private async serve({ url = '' }: IncomingMessage, response: ServerResponse): Promise<void> {
    const [target = '', query] = url.split('?')
    const [, bucket, name] = JSON_API_OBJECT.exec(target) ?? []
    const path = name ? `/${bucket}/${decodeURIComponent(name)}` : target
    this.counts.set(path, (this.counts.get(path) ?? 0) + 1)
    if (this.latencyMs > 0) await sleep(this.latencyMs)
    const slash = path.lastIndexOf('/')
    const folder = this.folders.get(path.slice(0, slash))
    const read = (): StoredObject => folder?.read(path.slice(slash + 1))
    const object = folder?.cached ? this.throughCache(url, read) : read()
    if (object === HANG) return
    if (object === undefined) {
      response.writeHead(404, { 'content-type': 'application/xml' }).end(NO_SUCH_KEY)
      return
    }
    if (folder?.cached) response.setHeader('cache-control', `public, max-age=${CACHE_SECONDS}`)
    const wantsMetadata = name && new URLSearchParams(query).get('alt') !== 'media'
    response
      .setHeader('content-type', 'application/json')
      .end(wantsMetadata ? JSON.stringify({ kind: 'storage#object', bucket }) : object)
  }

  private throughCache(url: string, read: () => StoredObject): StoredObject {
    const hit = this.cache.get(url)
    if (hit && Date.now() < hit.staleAt) return hit.text
    const text = read()
    if (typeof text === 'string') this.cache.set(url, { text, staleAt: Date.now() + CACHE_SECONDS * 1_000 })
    const [oldest = ''] = this.cache.keys()
    if (this.cache.size > CACHED_URLS) this.cache.delete(oldest)
    return text
  }
}
