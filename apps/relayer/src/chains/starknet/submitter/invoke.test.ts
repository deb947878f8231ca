// The expected values are what starknet.js 10.8.0 gives for the same inputs.
import { expect, test } from 'vitest'
import { callOf, padded } from '../felts.ts'
import { after, calldataOf, invokeOf, queryOf, signInvoke } from './invoke.ts'

const PROCESS = '0x25ee6f3a93601546958c32778d7b66d5cdedcc71e29e10c4cf7747598afc518'
const APPROVE = '0x219209e083275171774dab1df80982e9df2096516f06319c5c6d71ae0a8480c'
const CALLS = [
  callOf('0xa1', 'process', [1n, 2n, 3n]),
  after(callOf('0xb2', 'approve'), callOf('0xa1', 'process', [4n])),
]
const CURRENT = `0x3 0xa1 ${PROCESS} 0x3 0x1 0x2 0x3 0xb2 ${APPROVE} 0x0 0xa1 ${PROCESS} 0x1 0x4`.split(' ')
const LEGACY =
  `0x3 0xa1 ${PROCESS} 0x0 0x3 0xb2 ${APPROVE} 0x3 0x0 0xa1 ${PROCESS} 0x3 0x1 0x4 0x1 0x2 0x3 0x4`.split(' ')
const STARKNET = 0x534e5f4d41494en
const PARADEX = 0x505249564154455f534e5f50415241434c4541525f4d41494e4e4554n
const ACCOUNT = padded(0xaccn)

const invoke = (nonce, calldata, tip) =>
  invokeOf(ACCOUNT, nonce, calldata, {
    amounts: { l1_gas: 11n, l2_gas: 100_000_000n, l1_data_gas: 33n },
    prices: { l1_gas: 22n, l2_gas: 2n ** 100n, l1_data_gas: 44n },
    tip,
  })

test('calls are laid out for either kind of account', () => {
  expect(calldataOf(CALLS, { legacy: false })).toEqual(CURRENT)
  expect(calldataOf(CALLS, { legacy: true })).toEqual(LEGACY)
  expect([false, true].map((legacy) => calldataOf([], { legacy }))).toEqual([['0x0'], ['0x0', '0x0']])
})

test.each([
  {
    unsigned: invoke(7, CURRENT, 5n),
    chainId: STARKNET,
    hash: 0xf93e62332ebc124c009e51ce34d3192cec6278f761898c3f954fcd8fabb695n,
    signature: [
      '0x5aaa3778cb012fe443878ebb612caf6082f68cf27afe1ad06c41bb7aa5355cc',
      '0x36cb69535664f54be9f6ff74f06affa54bc716b6928ceaba78501ccb9a5a338',
    ],
  },
  {
    unsigned: invoke(0, LEGACY, 0n),
    chainId: PARADEX,
    hash: 0x699167512dd1f026eb23e349066d786beda9739089b230657377d1b827db7bcn,
    signature: [
      '0x2f0ce0f8f123ca1ef47b2d496efc54282a68bb9c6575437643bfc1ebcd0d0ad',
      '0xf066164c86110eb036085529571f7c2597c04a986dd25018bf690d497732d3',
    ],
  },
  {
    unsigned: {
      ...invoke(300, ['0x0'], 2n ** 64n - 1n),
      version: queryOf({ address: ACCOUNT }, 0, []).version,
    },
    chainId: STARKNET,
    hash: 0x43a7f4378e4b85dee452d69b82910e94e2644f48e15d740ebccc614e695648n,
    signature: [
      '0x1305b541ba5eabaf72b7dd4f83aa8f4264b84d1aea686f164f48d6c1097b088',
      '0x40f20f2ed13ef01cf35dcf9451b898e358092fa78bec57ecd134de5a91d52ad',
    ],
  },
])('transaction %# has the expected hash and signature', ({ unsigned, chainId, hash, signature }) => {
  expect(signInvoke(unsigned, chainId, padded(0x1234n))).toEqual({
    hash: padded(hash),
    invoke: { ...unsigned, signature },
  })
})
