// The expected values are those that the official validator 2.3.0 wrote for the same key and leaves.
import { mkdtemp, readdir, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { formatAnnouncementFile, keccak256, textToHex } from '@ferry/codec'
import { expect, onTestFinished, test } from 'vitest'
import { createLocalSigner } from '../chains/evm/signers/local-signer.ts'
import type { ChainConfig } from '../config/types.ts'
import { signAnnouncement } from './announcer.ts'
import { Checkpoints } from './checkpoints.ts'
import { FolderStorage } from './storage/folder.ts'
import { locationOf } from './storage/open.ts'
import { FILE_NAMES } from './storage/storage.ts'
import { EMPTY } from './trees.ts'

const signer = createLocalSigner(keccak256(textToHex('rig key real 1')))
const HOOK = '0x000000000000000000000000706dec30372ef9372b58aecf1dd68a5274fdd991'
const CHECKPOINTS = [
  {
    id: '0x9a1c55abced7887906f7d3018a60afb5f19bff0af8ef233ae27a68a5603dfffe',
    root: '0x7c0c4955c6495c8b3e0d83e90599e71095696ecb16190342a8a3c17861d0c940',
    r: '716cf64294318d1f667c093df1bf3824c0f240b3e1884334d10f81c774ceac35',
    s: '4028d6207b8ecd189ce27af368c06e0841d5bc37ea138c0527a7863f0a34dc2a',
  },
  {
    id: '0x6ee7771ae4d4eded5ca39c13b85cbada9e0d2beeacf676a74ea6de43a74e251d',
    root: '0x61c5e893aef3905951cf43215d94d36cc2c480d7c12b3e8ce2aa165373915b1e',
    r: 'afb34d65095bb2744d91d5a91426b16acddba29a44396eeaf7f1c740ae260e8a',
    s: '18669f03c15c99e9f311ab1ba8a66cc08c7f24d23c54d8b4a0d557b3b3cafd36',
  },
] as const

function signedFile(value: object, r: string, s: string, v: number): string {
  const signature = { r: `0x${r}`, s: `0x${s}`, v }
  return JSON.stringify({ value, signature, serialized_signature: `0x${r}${s}${v.toString(16)}` }, null, 2)
}

async function newFolder() {
  const path = await mkdtemp(join(tmpdir(), 'ferry-checkpoints-'))
  onTestFinished(() => rm(path, { recursive: true }))
  return { path, storage: new FolderStorage(path) }
}

test('checkpoints have the same names, text and signatures', async () => {
  const { path, storage } = await newFolder()
  const ports = {
    storage,
    names: FILE_NAMES.s3,
    signer,
    origin: 7001,
    merkleTreeHook: HOOK,
    maxSignConcurrency: 50,
  } as const
  await new Checkpoints(ports).store(
    EMPTY,
    CHECKPOINTS.map(({ id }) => id),
  )

  expect((await readdir(path)).sort()).toEqual([
    'checkpoint_0_with_id.json',
    'checkpoint_1_with_id.json',
    'checkpoint_latest_index.json',
  ])
  expect(await storage.read('checkpoint_latest_index.json')).toBe('1')
  for (const [index, { id, root, r, s }] of CHECKPOINTS.entries()) {
    const checkpoint = { merkle_tree_hook_address: HOOK, mailbox_domain: 7001, root, index }
    expect(await storage.read(`checkpoint_${index}_with_id.json`)).toBe(
      signedFile({ checkpoint, message_id: id }, r, s, 27),
    )
  }
})

test('so has the announcement', async () => {
  const mailbox = '0x2400ac014bae410753796544bef20d63c9f2ff29'
  const location = locationOf({
    type: 's3',
    bucket: 'real-1',
    region: 'us-east-1',
    folder: 'alpha/v3',
    singleWriter: false,
  })
  const signed = await signAnnouncement(signer, { domainId: 7001, mailbox } as ChainConfig, location)
  const value = {
    validator: '0x6eb300e5ab6fee9b5389c7640891a975f32ae160',
    mailbox_address: '0x0000000000000000000000002400ac014bae410753796544bef20d63c9f2ff29',
    mailbox_domain: 7001,
    storage_location: 's3://real-1/us-east-1/alpha/v3',
  }
  const r = '31dcbf157c237c4ebbcb3fb9eb5a679f113c0cc9be49c741abb45680d2a90cc1'
  const s = '3651f10ffbea668040973e40618655fe107d94fe89b29d0b4c0c42df02dfff5e'
  expect(formatAnnouncementFile({ ...signed, domain: 7001, mailbox })).toBe(signedFile(value, r, s, 28))
})

test('of many that create one file in a folder, one wins, and no draft is left', async () => {
  const { path, storage } = await newFolder()
  const texts = ['a', 'b', 'c', 'd']
  const created = await Promise.all(texts.map((text) => storage.create('inner/file', text)))
  expect(texts.filter((_, at) => created[at])).toEqual([await storage.read('inner/file')])
  expect(await readdir(join(path, 'inner'))).toEqual(['file'])
})
