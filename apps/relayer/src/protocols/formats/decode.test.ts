import * as codec from '@ferry/codec'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { decodedLines } from '../../cli/commands/decode.ts'
import { FORMAT_NAMES, FORMATS, formatNamed } from './catalogue.ts'
import { InputError, MAX_BYTES, parseInput } from './input.ts'
import { MAX_DEPTH, read, readBody } from './read.ts'
import { SAMPLES, SEEDED, sample } from './samples.fixture.ts'
import { write } from './write.ts'

const decode = (text, as?) => read(parseInput(text), { format: as && formatNamed(as) })
const encode = (json, as?) => write(JSON.stringify(json), as && formatNamed(as)).bytes
const message = (body) => codec.encodeMessage({ ...codec.decodeMessage(sample('hyperlane-message')), body })
const anySample = fc.oneof(...Object.values(SAMPLES))

/** The value, or nothing if the input is refused. Any other error fails the test. */
function orRefused(action) {
  try {
    return action()
  } catch (error) {
    if (!(error instanceof InputError)) throw error
  }
}

test.each(FORMATS)('$name is detected, and written again from its JSON', ({ name, nestedOnly }) => {
  fc.assert(
    fc.property(SAMPLES[name], (bytes) => {
      const decoded = decode(bytes, nestedOnly && name)
      expect(decoded.format).toBe(name)
      expect(encode(decoded)).toBe(bytes)
      expect(encode(decoded.fields, name)).toBe(bytes)
    }),
    SEEDED,
  )
})

describe('nested bytes', () => {
  test.each([
    'warp-transfer',
    'interchain-account',
    'liquidity-layer',
    'kadena-transfer',
    'kadena-transfer-abi',
    'text',
  ])('a message shows its %s body', (format) => {
    expect(decode(message(sample(format))).fields.body).toMatchObject({ format })
    expect(readBody(sample(format))?.format).toBe(format)
  })

  test.each([
    ['cctp-v1-message', 'body', 'cctp-v1-burn'],
    ['cctp-v2-message', 'body', 'cctp-v2-burn'],
    ['ormp-message', 'encoded', 'msgport-call'],
    ['liquidity-layer', 'adapterData', 'circle-adapter-data'],
  ])('%s shows its %s', (outer, field, format) => {
    expect(decode(sample(outer)).fields[field]).toMatchObject({ format })
  })

  test('the bridge says what its adapter data is', () => {
    const body = {
      ...codec.decodeLiquidityLayerBody(sample('liquidity-layer')),
      adapterData: sample('portal-adapter-data'),
    }
    const over = (bridge) => decode(codec.encodeLiquidityLayerBody({ ...body, bridge })).fields.adapterData
    expect(over('Portal')).toMatchObject({ format: 'portal-adapter-data' })
    expect(over('constructor')).toBe(body.adapterData)
  })

  test('an edit inside a body is written', () => {
    const decoded = JSON.parse(JSON.stringify(decode(message(sample('warp-transfer')))))
    decoded.fields.body.fields.amount = '5e18'
    expect(codec.decodeWarpBody(codec.decodeMessage(encode(decoded)).body).amount).toBe(5n * 10n ** 18n)
  })

  test('aggregations open to a fixed depth, and nothing below it is lost', () => {
    let bytes = sample('message-id-metadata')
    for (let level = 0; level < 1_000; level++) bytes = codec.encodeAggregationMetadata([bytes])
    const decoded = decode(bytes)
    expect(JSON.stringify(decoded).match(/"format"/g)).toHaveLength(MAX_DEPTH + 1)
    expect(encode(decoded)).toBe(bytes)
    expect(() => encode({ modules: [decoded] }, 'aggregation-metadata')).toThrow('nested more than')
  })
})

describe('bad input', () => {
  test.each([
    ['hyperlane-message', 50, 'message.recipient at byte 45'],
    ['message-id-metadata', 130, 'messageIdMetadata.signatures[0] at byte 68'],
    ['aggregation-metadata', 100, 'aggregationMetadata.child['],
    ['hook-metadata', 70, 'hookMetadata.refundAddress at byte 66'],
    ['liquidity-layer', 300, 'liquidityLayerBody.adapterData at byte 288'],
    ['kadena-transfer', 50, 'may be cut short'],
    ['kadena-transfer-abi', 140, 'kadenaAbiTokenMessage.recipient at byte 128'],
    ['cctp-v1-message', 100, 'cctpV1Message.destinationCaller at byte 84'],
    ['cctp-v2-message', 142, 'cctpV2Message.minFinalityThreshold at byte 140'],
    ['lz-packet', 100, 'lzPacket.guid at byte 81'],
    ['lz-uln-config', 100, 'lzUlnConfig.optionalDVNCount at byte 96'],
    ['lz-solana-receive', 50, 'lzReceiveParams.nonce at byte 44'],
    ['ormp-message', 140, 'ormpMessage.from at byte 128'],
  ])('a short %s says where it stops, with no format named', (name, size, problem) => {
    expect(() => decode(sample(name).slice(0, 2 + size * 2))).toThrow(problem)
  })

  test.each(
    FORMAT_NAMES.filter((name) =>
      /config|abi|adapter|ormp|msgport|solana|liquidity|aggregation|v1-burn/.test(name),
    ),
  )('a byte after %s is refused at its offset', (name) => {
    const bytes = sample(name)
    expect(() => decode(`${bytes}00`, name)).toThrow(`.end at byte ${codec.byteLength(bytes)}`)
  })

  test('formats that fit equally are all named', () => {
    expect(() => decode(codec.encodeLzOptions({ type: 1, gas: 200_000n }))).toThrow(
      expect.objectContaining({ fits: ['hook-metadata', 'lz-options'] }),
    )
  })

  test('a wrong guid and dirty padding are pointed out', () => {
    const packet = { ...codec.decodeLzPacket(sample('lz-packet')), guid: codec.ZERO_BYTES32 }
    expect(decode(codec.encodeLzPacket(packet), 'lz-packet').warnings).toEqual([
      expect.stringContaining(codec.lzGuid(packet)),
    ])
    const dirty = `${sample('circle-adapter-data').slice(0, -2)}01`
    expect(decode(dirty, 'circle-adapter-data').warnings).toEqual([expect.stringContaining('From byte 127')])
  })

  test.each([
    [{ amount: 1 }, 'recipient: is missing'],
    [{ recipient: '0x123', amount: 1 }, 'recipient: must be 0x and an even'],
    [{ recipient: '0x12', amount: 1 }, 'warpBody.recipient: expected 32 bytes'],
    [{ recipient: codec.ZERO_BYTES32, amount: 1e18 }, 'amount: must be a whole number, in quotes'],
    [{ recipient: codec.ZERO_BYTES32, amount: -1 }, 'warpBody.amount: -1 is not'],
    [{ recipient: codec.ZERO_BYTES32, amount: 1, exrta: '0x' }, 'exrta'],
    [
      { recipient: codec.ZERO_BYTES32, amount: 1, extra: { format: 'text', fields: {} } },
      'extra.fields.text',
    ],
    [{ recipient: codec.ZERO_BYTES32, amount: 1, extra: `0x${'00'.repeat(MAX_BYTES)}` }, 'the limit is'],
    [[], 'must be a JSON object'],
  ])('bad fields are named (%#)', (fields, problem) => {
    expect(() => encode(fields, 'warp-transfer')).toThrow(problem)
  })
})

describe('any input', () => {
  const noise = fc.oneof(fc.uint8Array({ maxLength: 4 }).map(codec.bytesToHex), fc.constant('0xffffffff'))
  const damaged = fc.tuple(anySample, fc.nat(), noise, fc.boolean()).map(([bytes, position, patch, cut]) => {
    const at = 2 + (position % codec.byteLength(bytes)) * 2
    return bytes.slice(0, at) + patch.slice(2) + (cut ? '' : bytes.slice(at + patch.length - 2))
  })

  test('is refused, or is shown as plain lines and loses nothing, in every format', () => {
    fc.assert(
      fc.property(
        fc.oneof({ arbitrary: damaged, weight: 5 }, fc.string({ unit: 'binary' }), fc.base64String()),
        (text) => {
          for (const as of [undefined, ...FORMAT_NAMES]) {
            const decoded = orRefused(() => decode(text, as))
            if (!decoded) continue
            expect(decodedLines(decoded).join('')).not.toMatch(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u)
            if (!decoded.warnings?.some((warning) => warning.includes('writes other bytes')))
              expect(encode(decoded)).toBe(parseInput(text).bytes)
          }
        },
      ),
      { ...SEEDED, numRuns: 300 },
    )
  })

  test('in any field of the JSON is refused, or gives bytes of that format', () => {
    const junk = fc.oneof(fc.jsonValue({ maxDepth: 2 }), noise, fc.bigInt().map(String))
    fc.assert(
      fc.property(fc.constantFrom(...FORMAT_NAMES), fc.nat(), junk, (name, pick, value) => {
        const decoded = decode(sample(name), name)
        const keys = JSON.stringify(decoded).match(/\w+(?=":)/g) ?? []
        const json = JSON.stringify(decoded, (key, item) => (key === keys[pick % keys.length] ? value : item))
        const written = orRefused(() => write(json))
        if (written) expect(decode(written.bytes, name).size).toBe(codec.byteLength(written.bytes))
      }),
      { ...SEEDED, numRuns: 500 },
    )
  })

  test('cannot grow by sharing bytes', () => {
    const range = [MAX_BYTES / 2, MAX_BYTES].map((offset) => offset.toString(16).padStart(8, '0')).join('')
    const bytes = range.repeat(MAX_BYTES / 16).padEnd(MAX_BYTES * 2, '1')
    expect(() => decode(bytes, 'aggregation-metadata')).toThrow('overlaps another child')
  })

  test('of the largest size, with the most items, is read and written', () => {
    const bytes = `0x0003${'020000'.repeat(Math.floor((MAX_BYTES - 2) / 3))}`
    const decoded = decode(bytes)
    expect(decodedLines(decoded).length).toBeGreaterThan(MAX_BYTES / 3)
    expect(encode(decoded)).toBe(bytes)
  })
})
