export type Layout = 's3' | 'gcs' | 'file'

export interface ObjectNames {
  checkpointPrefix: string
  latestIndex: string
  announcement: string
  reorgFlag: string
}

/** What the official validator calls its objects in each kind of storage. */
export const OBJECT_NAMES: Record<Layout, ObjectNames> = {
  s3: {
    checkpointPrefix: 'checkpoint_',
    latestIndex: 'checkpoint_latest_index.json',
    announcement: 'announcement.json',
    reorgFlag: 'reorg_flag.json',
  },
  gcs: {
    checkpointPrefix: 'checkpoint_',
    latestIndex: 'gcsLatestIndexKey',
    announcement: 'gcsAnnouncementKey',
    reorgFlag: 'gcsReorgFlagKey',
  },
  file: {
    checkpointPrefix: '',
    latestIndex: 'index.json',
    announcement: 'announcement.json',
    reorgFlag: 'reorg_flag.json',
  },
}

export function checkpointKey(names: ObjectNames, index: number): string {
  return `${names.checkpointPrefix}${index}_with_id.json`
}

export function checkpointIndex(names: ObjectNames, key: string): number | undefined {
  const index = Number(/\d+/.exec(key)?.[0] ?? -1)
  return index >= 0 && key === checkpointKey(names, index) ? index : undefined
}
