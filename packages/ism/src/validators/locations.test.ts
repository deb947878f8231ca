import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SEEDED } from '../chain.fixture.ts'
import { parseLocation } from './locations.ts'

const CLOUD = { allowLocal: false, env: {} }
const REDIRECTED = {
  allowLocal: true,
  env: { AWS_ENDPOINT_URL_S3: 'http://127.0.0.1:9000/', STORAGE_EMULATOR_HOST: '127.0.0.1:4443' },
}

test.each([
  ['s3://b/us-east-1', 'https://b.s3.us-east-1.amazonaws.com'],
  ['s3://b/us-east-1/', 'https://b.s3.us-east-1.amazonaws.com'],
  ['s3://b/us-gov-west-1/x/y', 'https://b.s3.us-gov-west-1.amazonaws.com/x/y'],
  ['s3://b/cn-north-1', 'https://b.s3.cn-north-1.amazonaws.com.cn'],
  ['s3://a.b/eu-west-2/x', 'https://s3.eu-west-2.amazonaws.com/a.b/x'],
  ['s3://b/eu-west-2/a b?c#d', 'https://b.s3.eu-west-2.amazonaws.com/a%20b%3Fc%23d'],
])('%s is under %s', (location, base) => {
  const layout = parseLocation(location, CLOUD)
  expect([layout.via, layout.checkpoint(5)]).toEqual(['cloud', `${base}/checkpoint_5_with_id.json`])
})

test.each([
  ['gs://b/gcsAnnouncementKey', ''],
  ['gs://b/x', ''],
  ['gs://b/x/gcsAnnouncementKey', 'x%2F'],
  ['gs://b/x/y?z/gcsAnnouncementKey', 'x%2Fy%3Fz%2F'],
])('%s is read through the JSON API', (location, prefix) => {
  const layout = parseLocation(location, CLOUD)
  expect([layout.via, layout.checkpoint(5)]).toEqual([
    'cloud',
    `https://storage.googleapis.com/storage/v1/b/b/o/${prefix}checkpoint_5_with_id.json?alt=media`,
  ])
})

test.each([
  [{ AWS_ENDPOINT_URL: 'http://any.test' }, 'any.test'],
  [{ AWS_ENDPOINT_URL: 'http://any.test', AWS_ENDPOINT_URL_S3: '' }, 'any.test'],
  [{ AWS_ENDPOINT_URL: 'http://any.test', AWS_ENDPOINT_URL_S3: 'http://s3.test' }, 's3.test'],
])('with %o, S3 is at %s', (env, host) => {
  const layout = parseLocation('s3://b/us-east-1', { allowLocal: false, env })
  expect(layout.latestIndex).toBe(`http://${host}/b/checkpoint_latest_index.json`)
})

test.each([
  [
    's3://b/local/x',
    'endpoint',
    'http://127.0.0.1:9000/b/x/checkpoint_latest_index.json',
    ['http://127.0.0.1:9000/b/x/reorg_flag.json'],
  ],
  [
    'gs://b/x/key',
    'endpoint',
    'http://127.0.0.1:4443/storage/v1/b/b/o/x%2FgcsLatestIndexKey?alt=media',
    [
      'http://127.0.0.1:4443/storage/v1/b/b/o/gcsReorgFlagKey?alt=media',
      'http://127.0.0.1:4443/storage/v1/b/b/o/x%2FgcsReorgFlagKey?alt=media',
    ],
  ],
  ['file:///data/v', 'disk', '/data/v/index.json', ['/data/v/reorg_flag.json']],
])('%s follows the operator’s settings', (location, via, latestIndex, reorgFlags) => {
  expect(parseLocation(location, REDIRECTED)).toMatchObject({ via, latestIndex, reorgFlags })
})

test.each([
  ['', 'not an s3://'],
  ['https://example.org', 'not an s3://'],
  ['file:///data', 'allowLocalCheckpointSyncers'],
  ['s3://b', 'region'],
  ['s3://b/example.org#', 'region'],
  ['s3://b/execute-api', 'region'],
  ['s3://b@example.org/us-east-1', 'bucket'],
  ['s3://b/us-east-1/../x', 'dot segment'],
  ['gs://b/\n/key', 'control'],
  ['gs://b/\ud800/key', 'control'],
  [`gs://b/${'x'.repeat(2_000)}`, 'longer'],
])('bad location %# is refused with its cause', (location, cause) => {
  expect(parseLocation(location, CLOUD)).toContain(cause)
})

test('no announcement leads outside its cloud’s storage hosts, or to another file', () => {
  const piece = fc.oneof(
    fc.constantFrom('b', 'us-east-1', 'a.b', '..', '%2e%2e', '@', ':', '#', '?', '\\', ''),
    fc.string({ unit: 'binary', maxLength: 5 }),
  )
  const start = fc.constantFrom('s3://', 'gs://', 's3://b/', 's3://b/us-east-1/', 'gs://b/')
  let accepted = 0
  fc.assert(
    fc.property(start, fc.array(piece, { maxLength: 4 }), (prefix, pieces) => {
      const layout = parseLocation(prefix + pieces.join('/'), CLOUD)
      if (typeof layout === 'string') return
      accepted++
      expect(new URL(layout.checkpoint(1)).href).toMatch(
        prefix.startsWith('s3')
          ? /^https:\/\/([a-z0-9-]+\.)?s3\.us-east-1\.amazonaws\.com(\/[^?#]*)?\/checkpoint_1_with_id\.json$/
          : /^https:\/\/storage\.googleapis\.com\/storage\/v1\/b\/[^/?#]+\/o\/([^/?#]*%2F)?checkpoint_1_with_id\.json\?alt=media$/,
      )
    }),
    { ...SEEDED, numRuns: 1_000 },
  )
  expect(accepted).toBeGreaterThan(100)
})
