import { readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { announcementDigest, checkpointDigest, formatCheckpointFile } from '@ferry/codec'
import { type Hex, keccak256, pad, slice } from 'viem'
import { type Account, signDigest } from '../accounts.ts'
import { tempFolder } from '../process/cleanup.ts'
import { type BucketServer, HANG, type StoredObject } from './bucket.ts'
import { checkpointIndex, checkpointKey, type Layout, OBJECT_NAMES, type ObjectNames } from './layouts.ts'
import type { Origin, ValidatedChain } from './origin.ts'

export type Behaviour =
  | 'honest'
  /** Only the newest checkpoint can be read. */
  | 'latest-only'
  /** Requests are never answered. Files are missing. */
  | 'hang'
  /** Checkpoints and the latest index are not JSON. */
  | 'garbage'
  /** Signs a root that the chain never had; validators that do so agree on it. */
  | 'other-root'
  /** Publishes honest checkpoints, and a reorg flag. */
  | 'reorg-flag'
  /** Publishes another validator's signatures as its own. */
  | { copy: Account }

const GARBAGE = '<html>\u001b[31m{"value":'

export function signAnnouncement(
  signer: Account,
  { domainId, mailbox }: ValidatedChain,
  location: string,
): Hex {
  return signDigest(signer, announcementDigest({ domain: domainId, mailbox: mailbox.address, location }))
}

/** One validator's storage for one origin. A checkpoint in a bucket is signed when it is first read. */
export class Publisher {
  readonly location: string
  /** For each published index, the `performance.now()` of its publication. */
  readonly publishedAt: number[] = []
  private behaviour: Behaviour = 'honest'
  private readonly signed = new Map<number, string>()
  private readonly names: ObjectNames
  private readonly directory: string | undefined

  constructor(
    private readonly signer: Account,
    private readonly origin: Origin,
    {
      layout,
      server,
      bucket,
      folder,
    }: { layout: Layout; server: BucketServer; bucket: string; folder: string },
  ) {
    this.names = OBJECT_NAMES[layout]
    if (layout === 'file') {
      this.directory = tempFolder(bucket)
      this.location = `file://${this.directory}`
      this.rewriteFiles()
    } else {
      this.location =
        layout === 's3'
          ? `s3://${bucket}/us-east-1/${folder}`
          : `gs://${bucket}/${folder}/${this.names.announcement}`
      server.mount(`${bucket}/${folder}`, (key) => this.read(key), { cached: layout === 'gcs' })
    }
  }

  get count(): number {
    return this.publishedAt.length
  }

  publishUpTo(count: number): void {
    const first = this.count
    const now = performance.now()
    while (this.count < count) this.publishedAt.push(now)
    if (this.behaviour === 'latest-only') this.rewriteFiles()
    else this.writeFiles(first)
  }

  withdrawFrom(index: number): void {
    this.publishedAt.splice(index)
    this.signed.clear()
    this.rewriteFiles()
  }

  behave(behaviour: Behaviour): void {
    this.behaviour = behaviour
    this.signed.clear()
    this.rewriteFiles()
  }

  presign(): void {
    for (let index = 0; index < this.count; index++) this.checkpointFile(index)
  }

  private read(key: string): StoredObject {
    const { behaviour, names } = this
    if (behaviour === 'hang') return HANG
    if (key === names.announcement) return this.announcementFile()
    if (key === names.reorgFlag) return behaviour === 'reorg-flag' ? this.reorgFlagFile() : undefined
    const latest = this.count - 1
    const index = key === names.latestIndex ? latest : (checkpointIndex(names, key) ?? -1)
    if (index < 0 || index > latest || (behaviour === 'latest-only' && index < latest)) return undefined
    if (behaviour === 'garbage') return GARBAGE
    return key === names.latestIndex ? String(latest) : this.checkpointFile(index)
  }

  private checkpointFile(index: number): string {
    const known = this.signed.get(index)
    if (known) return known
    const checkpoint = this.origin.checkpoint(index)
    if (this.behaviour === 'other-root') checkpoint.root = keccak256(checkpoint.root)
    const signer = typeof this.behaviour === 'object' ? this.behaviour.copy : this.signer
    const file = formatCheckpointFile({
      checkpoint,
      signature: signDigest(signer, checkpointDigest(checkpoint)),
    })
    this.signed.set(index, file)
    return file
  }

  private announcementFile(): string {
    const { chain } = this.origin
    const signature = signAnnouncement(this.signer, chain, this.location)
    return JSON.stringify({
      value: {
        validator: this.signer.address.toLowerCase(),
        mailbox_address: pad(chain.mailbox.address).toLowerCase(),
        mailbox_domain: chain.domainId,
        storage_location: this.location,
      },
      signature: { r: slice(signature, 0, 32), s: slice(signature, 32, 64), v: Number(slice(signature, 64)) },
      serialized_signature: signature,
    })
  }

  private reorgFlagFile(): string {
    return JSON.stringify({
      local_merkle_root: keccak256('0x01'),
      canonical_merkle_root: keccak256('0x02'),
      checkpoint_index: Math.max(this.count - 1, 0),
      unix_timestamp: Math.floor(Date.now() / 1000),
      reorg_period: 1,
    })
  }

  private rewriteFiles(): void {
    if (this.directory === undefined) return
    for (const key of readdirSync(this.directory)) {
      if (typeof this.read(key) !== 'string') rmSync(join(this.directory, key))
    }
    this.writeFiles(0)
  }

  private writeFiles(firstIndex: number): void {
    const { directory, names } = this
    if (directory === undefined) return
    const checkpoints = Array.from({ length: this.count - firstIndex }, (_, n) =>
      checkpointKey(names, firstIndex + n),
    )
    for (const key of [...checkpoints, names.latestIndex, names.announcement, names.reorgFlag]) {
      const object = this.read(key)
      if (typeof object !== 'string') continue
      writeFileSync(join(directory, 'draft'), object)
      renameSync(join(directory, 'draft'), join(directory, key))
    }
  }
}
