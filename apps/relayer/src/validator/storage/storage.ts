/** Where a validator publishes. Methods throw when the store fails, and a write that threw may still have happened. */
export interface Storage {
  /** `undefined` when there is no such file. */
  read(name: string): Promise<string | undefined>
  /** Replaces the file in one step. */
  write(name: string, text: string): Promise<void>
  /** Writes only if there is no such file, and returns whether it did. */
  create(name: string, text: string): Promise<boolean>
}

/** A request to a cloud's store gets this long, the search for credentials included. */
export const REQUEST_MS = 15_000

/** What the official validator calls its files. Relayers know them by these names. */
export interface FileNames {
  checkpoint(index: number): string
  latestIndex: string
  announcement: string
  metadata: string
  reorgFlag: string
  reorgResponses: string
}

const S3: FileNames = {
  checkpoint: (index) => `checkpoint_${index}_with_id.json`,
  latestIndex: 'checkpoint_latest_index.json',
  announcement: 'announcement.json',
  metadata: 'metadata_latest.json',
  reorgFlag: 'reorg_flag.json',
  reorgResponses: 'reorg_rpc_responses.json',
}

export const FILE_NAMES = {
  s3: S3,
  localStorage: { ...S3, checkpoint: (index) => `${index}_with_id.json`, latestIndex: 'index.json' },
  gcs: {
    ...S3,
    latestIndex: 'gcsLatestIndexKey',
    announcement: 'gcsAnnouncementKey',
    metadata: 'gcsMetadataKey',
    reorgFlag: 'gcsReorgFlagKey',
    reorgResponses: 'gcsReorgRpcResponsesKey',
  },
} satisfies Record<string, FileNames>

const PROBE = 'ferry/probe'

/** Whether `create` really leaves a file alone. Some S3-compatible stores accept the condition and ignore it. */
export async function honoursCreate(storage: Storage): Promise<boolean> {
  const text = 'Ferry checks with this file that the store refuses to create a file twice.'
  return !((await storage.create(PROBE, text)) && (await storage.create(PROBE, text)))
}

/** For a store with no conditional writes. It is safe only while one process writes there. */
export const withOneWriter = (storage: Storage): Storage => ({
  read: (name) => storage.read(name),
  write: (name, text) => storage.write(name, text),
  async create(name, text) {
    if ((await storage.read(name)) !== undefined) return false
    await storage.write(name, text)
    return true
  },
})
