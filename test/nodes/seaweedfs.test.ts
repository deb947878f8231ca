import { writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import {
  account,
  Child,
  PROGRAMS_PATH,
  REPOSITORY_ROOT,
  reservePort,
  startDevnet,
  tempFolder,
} from '@ferry/devnet'
import { expect, onTestFinished, test } from 'vitest'
import { doctor, hasSigned, logged } from '../validator/helpers.ts'
import { AWS_ENV } from '../validator/object-store.ts'

const { CreateBucketCommand, PutObjectCommand, S3Client } = createRequire(
  join(REPOSITORY_ROOT, 'apps/relayer/'),
)('@aws-sdk/client-s3')

const credentials = { accessKeyId: AWS_ENV.AWS_ACCESS_KEY_ID, secretAccessKey: AWS_ENV.AWS_SECRET_ACCESS_KEY }
const IDENTITIES = [
  {
    name: 'validator',
    credentials: [{ accessKey: credentials.accessKeyId, secretKey: credentials.secretAccessKey }],
    actions: ['Admin', 'Read', 'Write', 'List'],
  },
  { name: 'anonymous', actions: ['Read:open', 'List:open'] },
]

/** One process with all of SeaweedFS's parts on loopback. Strangers may read the bucket `open`, and not `closed`. */
async function startSeaweedFs(): Promise<string> {
  const folder = tempFolder('seaweedfs')
  writeFileSync(join(folder, 's3.json'), JSON.stringify({ identities: IDENTITIES }))
  const flags: Record<string, string | number | boolean> = {
    dir: folder,
    ip: '127.0.0.1',
    'ip.bind': '127.0.0.1',
    'master.telemetry': false,
    'master.peers': 'none',
    'master.volumeSizeLimitMB': 16,
    'volume.max': 30,
    'volume.minFreeSpace': '0',
    'filer.localSocket': join(folder, 'filer.sock'),
    s3: true,
    's3.config': join(folder, 's3.json'),
    's3.localSocket': join(folder, 's3.sock'),
    's3.port.iceberg': 0,
  }
  for (const part of ['master', 'volume', 'filer', 's3'])
    for (const port of ['port', 'port.grpc']) flags[`${part}.${port}`] = await reservePort()
  const args = Object.entries(flags).map(([name, value]) => `-${name}=${value}`)
  const weed = new Child('weed', ['-logtostderr', 'server', ...args], {
    cwd: folder,
    env: { PATH: PROGRAMS_PATH, HOME: folder },
  })
  onTestFinished(() => weed.killGroup())

  const endpoint = `http://127.0.0.1:${flags['s3.port']}`
  const client = new S3Client({
    endpoint,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials,
    maxAttempts: 1,
  })
  for (const Bucket of ['open', 'closed']) {
    await weed.waitFor(`the bucket ${Bucket}`, () => client.send(new CreateBucketCommand({ Bucket })))
    await weed.waitFor('a volume', () =>
      client.send(new PutObjectCommand({ Bucket, Key: 'first', Body: 'first' })),
    )
  }
  return endpoint
}

test('two copies of a validator share a bucket on SeaweedFS, which Ferry delivers from and a reorg cannot change', async () => {
  const [endpoint, devnet] = await Promise.all([startSeaweedFs(), startDevnet()])
  onTestFinished(() => devnet.stop())
  const { alpha, beta } = devnet
  const signer = account('validator on SeaweedFS')
  const recipient = await beta.deployRecipient(await beta.deployMultisigIsm('messageId', [signer], 1))
  const env = { ...AWS_ENV, AWS_ENDPOINT_URL_S3: endpoint }
  const inBucket = (bucket: string, key = signer) => ({
    origin: alpha,
    signer: key,
    env,
    config: { checkpointSyncer: { type: 's3', bucket, region: 'us-east-1', folder: 'alpha' } },
  })
  const read = async (name: string) => (await fetch(`${endpoint}/open/alpha/${name}`)).text()

  const old = await alpha.dispatchMany({ to: beta, recipient, count: 5 })
  const copies = [
    await devnet.startFerryValidator(inBucket('open')),
    await devnet.startFerryValidator(inBucket('open')),
  ]
  const fresh = await alpha.dispatchMany({ to: beta, recipient, count: 20 })
  for (const copy of copies) await hasSigned(copy, 24)
  const relayer = await devnet.startFerry({ env: { AWS_ENDPOINT_URL_S3: endpoint } })
  await devnet.waitForDelivery([...old, ...fresh])
  await relayer.killGroup()
  expect((await doctor(devnet, inBucket('open'))).text).toContain('ok public')

  const hidden = inBucket('closed', account('hidden validator'))
  const third = await devnet.startFerryValidator(hidden)
  await hasSigned(third, 24)
  await third.killGroup()
  expect((await doctor(devnet, hidden)).text).toContain('problem public: Strangers are refused')

  const before = await alpha.snapshot()
  await alpha.dispatch({ to: beta, body: 'Orphaned' })
  for (const copy of copies) await hasSigned(copy, 25)
  const signed = await read('checkpoint_25_with_id.json')
  await alpha.revert(before)
  await alpha.dispatch({ to: beta, body: 'Canonical' })
  for (const copy of copies) await logged(copy, /has stopped signing/)
  const flag = await copies[0].waitFor('the flag', async () => JSON.parse(await read('reorg_flag.json')))
  expect(flag).toMatchObject({
    checkpoint_index: 25,
    local_merkle_root: JSON.parse(signed).value.checkpoint.root,
  })
  expect(await read('checkpoint_25_with_id.json')).toBe(signed)
})
