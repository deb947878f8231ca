import type { Environment } from '../../config/types.ts'
import type { Syncer } from '../../config/validator.ts'
import { FolderStorage } from './folder.ts'
import { FILE_NAMES, type Storage } from './storage.ts'

/** A cloud's library is loaded only when its store is used. */
export async function openStorage(syncer: Syncer, env: Environment): Promise<Storage> {
  switch (syncer.type) {
    case 'localStorage':
      return new FolderStorage(syncer.path)
    case 's3':
      return (await import('./s3.ts')).openS3(syncer, env)
    case 'gcs':
      return (await import('./gcs.ts')).openGcs(syncer, env)
  }
}

/** What the validator announces, in the official validator's spelling. */
export function locationOf(syncer: Syncer): string {
  if (syncer.type === 'localStorage') return `file://${syncer.path}`
  const folder = syncer.folder ? `/${syncer.folder}` : ''
  return syncer.type === 's3'
    ? `s3://${syncer.bucket}/${syncer.region}${folder}`
    : `gs://${syncer.bucket}${folder}/${FILE_NAMES.gcs.announcement}`
}
