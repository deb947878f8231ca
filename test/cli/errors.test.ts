import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { artifact, REPOSITORY_ROOT } from '@ferry/devnet'
import { formatAbiItem } from 'viem/utils'
import { expect, test } from 'vitest'
import { CORE_ERRORS } from '../../apps/relayer/src/protocols/hyperlane/evm/errors.ts'

const FACTORIES = join(
  REPOSITORY_ROOT,
  'packages/devnet/node_modules/@hyperlane-xyz/core/dist/typechain/factories',
)

test('the custom errors that Ferry decodes are those of the published contracts', () => {
  const contracts = readdirSync(FACTORIES, { recursive: true }).flatMap(
    (file) => /^(.*)__factory\.js$/.exec(file)?.[1] ?? [],
  )
  const published = contracts
    .flatMap((name) => artifact(name).abi.filter(({ type }) => type === 'error'))
    .map((error) => formatAbiItem(error, { includeName: true }))
  expect(new Set(CORE_ERRORS)).toEqual(new Set(published))
})
