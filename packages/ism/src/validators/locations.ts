import { join } from 'node:path'

export interface LocationRules {
  /** Whether `file://` locations are read. */
  allowLocal: boolean
  /** Read for `AWS_ENDPOINT_URL_S3`, `AWS_ENDPOINT_URL` and `STORAGE_EMULATOR_HOST`. */
  env: Readonly<Record<string, string | undefined>>
}

/** Where a validator's files are: paths for `disk`, URLs otherwise. */
export interface Layout {
  /** `endpoint` is a host that the operator chose. */
  via: 'disk' | 'cloud' | 'endpoint'
  /** Set where a cache may answer a URL that it has seen. Each read then adds to the URL's query. */
  cachesByUrl?: true
  latestIndex: string
  reorgFlags: string[]
  checkpoint(index: number): string
}

const MAX_LOCATION_LENGTH = 1_024
const BUCKET = /^[a-z0-9][a-z0-9._-]{0,221}$/i
const HOST_LABEL = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/
const AWS_REGION = /^[a-z]{2,4}(-[a-z]{2,12}){1,2}-\d{1,2}$/

/** The layout of an announced location, or why it cannot be used. Anyone can announce any string. */
export function parseLocation(location: string, rules: LocationRules): Layout | string {
  if (location.length > MAX_LOCATION_LENGTH) return `it is longer than ${MAX_LOCATION_LENGTH} characters`
  if (/[\p{Cc}\p{Cs}]/u.test(location)) return 'it holds control characters'
  const [, scheme, rest = ''] = /^(s3|gs|file):\/\/(.+)$/.exec(location) ?? []
  if (!scheme) return 'it is not an s3://, gs:// or file:// location'
  if (scheme === 'file') return rules.allowLocal ? diskLayout(rest) : 'allowLocalCheckpointSyncers is off'

  const [bucket = '', ...segments] = rest.split('/')
  if (!BUCKET.test(bucket)) return 'its bucket name is not valid'
  if (segments.some((segment) => segment === '.' || segment === '..')) return 'its folder holds a dot segment'
  return scheme === 's3'
    ? s3Layout(
        bucket,
        segments,
        endpoint(rules.env.AWS_ENDPOINT_URL_S3) ?? endpoint(rules.env.AWS_ENDPOINT_URL),
      )
    : gcsLayout(bucket, segments, endpoint(rules.env.STORAGE_EMULATOR_HOST))
}

function diskLayout(folder: string): Layout {
  return {
    via: 'disk',
    latestIndex: join(folder, 'index.json'),
    reorgFlags: [join(folder, 'reorg_flag.json')],
    checkpoint: (index) => join(folder, `${index}_with_id.json`),
  }
}

function s3Layout(
  bucket: string,
  [region = '', ...folder]: string[],
  override: string | undefined,
): Layout | string {
  // The region becomes part of a host name, where another word could name another AWS service.
  if (!(override ? HOST_LABEL : AWS_REGION).test(region)) return 'it names no valid region'
  const base = (override ? `${override}/${bucket}` : awsBucketUrl(bucket, region)) + folderPath(folder)
  return {
    via: override ? 'endpoint' : 'cloud',
    latestIndex: `${base}/checkpoint_latest_index.json`,
    reorgFlags: [`${base}/reorg_flag.json`],
    checkpoint: (index) => `${base}/checkpoint_${index}_with_id.json`,
  }
}

/** A name with dots does not match S3's wildcard certificate, so it goes in the path. */
function awsBucketUrl(bucket: string, region: string): string {
  const host = `s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`
  return HOST_LABEL.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`
}

/** Reads through the JSON API. The last segment names the announcement file, not a folder. */
function gcsLayout(bucket: string, segments: string[], override: string | undefined): Layout {
  const objects = `${override ?? 'https://storage.googleapis.com'}/storage/v1/b/${bucket}/o`
  const url = (...path: string[]): string => `${objects}/${encodeURIComponent(path.join('/'))}?alt=media`
  const folder = segments.slice(0, -1).join('/') === '' ? [] : segments.slice(0, -1)
  return {
    via: override ? 'endpoint' : 'cloud',
    // Cloud Storage caches a public object for an hour by default.
    cachesByUrl: true,
    latestIndex: url(...folder, 'gcsLatestIndexKey'),
    reorgFlags: [...new Set([url('gcsReorgFlagKey'), url(...folder, 'gcsReorgFlagKey')])],
    checkpoint: (index) => url(...folder, `checkpoint_${index}_with_id.json`),
  }
}

function folderPath(segments: string[]): string {
  const path = segments.map(encodeURIComponent).join('/')
  return path && `/${path}`
}

function endpoint(setting: string | undefined): string | undefined {
  const value = setting?.trim().replace(/\/+$/, '')
  if (!value) return undefined
  return value.includes('://') ? value : `http://${value}`
}
