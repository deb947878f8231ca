import * as codec from '@ferry/codec'
import fc from 'fast-check'

export const SEEDED = { seed: 20_240_301, numRuns: 40 }

// Values as chains have them: detection goes by shape, so uniform noise would say nothing about it.
const hash = fc.nat().map((seed) => codec.keccak256(codec.textToHex(`${seed}`)))
const address = hash.map((word) => word.slice(0, 42) as codec.Hex)
const evm = address.map(codec.addressToBytes32)
const account = fc.oneof(evm, hash)
const count = fc.nat(5_000_000)
const quantity = fc.bigInt(1n, 10n ** 24n)
const gas = fc.bigInt(21_000n, 5_000_000n)
const one = <const T>(value: T) => fc.constant(value)
const few = <T>(item: fc.Arbitrary<T>, minLength = 0) => fc.array(item, { minLength, maxLength: 3 })
const payload = fc.oneof(one('0x'), hash, one(codec.textToHex('hello')))
const made = (encode, fields) => fc.record(fields).map((value) => encode(value))

const signatures = few(
  fc.tuple(hash, hash, fc.constantFrom('1b', '1c')).map(([r, s, v]) => r + s.slice(2) + v),
  1,
)
const messageId = made(codec.encodeMessageIdMetadata, {
  merkleTreeHook: evm,
  root: hash,
  index: count,
  signatures,
})
const warp = made(codec.encodeWarpBody, { recipient: account, amount: quantity, extra: one('0x') })
const circle = made(codec.encodeCircleAdapterData, { nonce: gas, symbol: one('USDC') })
const guard = hash.map((key) => JSON.stringify({ pred: 'keys-all', keys: [key.slice(2)] }))
const kadena = { amount: quantity, chainId: fc.bigInt(0n, 19n), recipient: guard }
const ica = { owner: evm, ism: fc.oneof(evm, one(codec.ZERO_BYTES32)), salt: one(codec.ZERO_BYTES32) }
const transfer = { burnToken: account, mintRecipient: account, amount: quantity, messageSender: account }
const v1Burn = made(codec.encodeCctpV1Burn, transfer)
const v2Burn = made(codec.encodeCctpV2Burn, {
  ...transfer,
  maxFee: gas,
  feeExecuted: gas,
  expirationBlock: gas,
  hookData: payload,
})
const route = {
  sourceDomain: fc.nat(5),
  destinationDomain: fc.integer({ min: 6, max: 30 }),
  sender: account,
  recipient: account,
  destinationCaller: one(codec.ZERO_BYTES32),
}
const eid = fc.integer({ min: 30_101, max: 40_400 })
const origin = { srcEid: eid, sender: account, nonce: gas, message: payload }
const dvns = { confirmations: fc.bigInt(0n, 512n), optionalDVNThreshold: one(0) }
const portCall = made(codec.encodeMsgportCall, { fromDapp: address, toDapp: address, message: payload })
const option = fc.oneof(
  fc.record({ kind: one('receive'), gas, value: quantity }, { requiredKeys: ['kind', 'gas'] }),
  fc.record({ kind: one('compose'), index: fc.nat(3), gas }),
  fc.record({ kind: one('read'), size: count, gas }),
  fc.record({ kind: one('nativeDrop'), amount: quantity, receiver: account }),
  fc.record({ kind: one('dvn'), data: one('0x0001') }),
  one({ kind: 'ordered' }),
)

/** Bytes of each format, by its name. */
export const SAMPLES: Record<string, fc.Arbitrary<codec.Hex>> = {
  'hyperlane-message': made(codec.encodeMessage, {
    version: one(3),
    nonce: count,
    origin: count,
    sender: account,
    destination: count,
    recipient: account,
    body: fc.oneof(payload, warp),
  }),
  'message-id-metadata': messageId,
  'merkle-root-metadata': made(codec.encodeMerkleRootMetadata, {
    merkleTreeHook: evm,
    leafIndex: count,
    checkpointMessageId: hash,
    proof: hash.map((sibling) => Array(32).fill(sibling)),
    checkpointIndex: count,
    signatures,
  }),
  'aggregation-metadata': fc
    .tuple(few(fc.constantFrom(undefined, '0x' as const)), messageId, few(one(undefined)))
    .map(([before, child, after]) => codec.encodeAggregationMetadata([...before, child, ...after])),
  'hook-metadata': made(codec.encodeHookMetadata, {
    msgValue: fc.oneof(one(0n), quantity),
    gasLimit: gas,
    refundAddress: address,
    feeToken: fc.option(address, { nil: undefined, freq: 2 }),
  }),
  'warp-transfer': warp,
  'interchain-account': fc.oneof(
    made(codec.encodeInterchainAccountBody, {
      kind: one('calls'),
      ...ica,
      calls: few(fc.record({ to: evm, value: quantity, data: payload })),
    }),
    made(codec.encodeInterchainAccountBody, { kind: one('commitment'), ...ica, commitment: hash }),
    made(codec.encodeInterchainAccountBody, { kind: one('reveal'), ism: ica.ism, commitment: hash }),
  ),
  'liquidity-layer': made(codec.encodeLiquidityLayerBody, {
    sender: evm,
    recipient: evm,
    amount: quantity,
    bridge: one('Circle'),
    adapterData: circle,
    message: payload,
  }),
  'kadena-transfer': made(codec.encodeKadenaTokenMessage, kadena),
  'kadena-transfer-abi': made(codec.encodeKadenaAbiTokenMessage, kadena),
  'circle-adapter-data': circle,
  'portal-adapter-data': made(codec.encodePortalAdapterData, { nonce: gas }),
  'cctp-v1-message': made(codec.encodeCctpV1Message, { ...route, nonce: gas, body: v1Burn }),
  'cctp-v1-burn': v1Burn,
  'cctp-v2-message': made(codec.encodeCctpV2Message, {
    ...route,
    nonce: fc.oneof(hash, one(codec.ZERO_BYTES32)),
    minFinalityThreshold: one(1000),
    finalityThresholdExecuted: one(2000),
    body: v2Burn,
  }),
  'cctp-v2-burn': v2Burn,
  'lz-packet': made((packet) => codec.encodeLzPacket({ ...packet, guid: codec.lzGuid(packet) }), {
    ...origin,
    dstEid: eid,
    receiver: account,
  }),
  'lz-options': fc.oneof(
    made(codec.encodeLzOptions, { type: one(2), gas, amount: quantity, receiver: address }),
    made(codec.encodeLzOptions, { type: one(3), options: few(option) }),
  ),
  'lz-uln-config': made(codec.encodeLzUlnConfig, {
    ...dvns,
    requiredDVNCount: fc.nat(3),
    optionalDVNCount: fc.nat(3),
    requiredDVNs: few(address),
    optionalDVNs: few(address),
  }),
  'lz-executor-config': made(codec.encodeLzExecutorConfig, {
    maxMessageSize: one(10_000),
    executor: address,
  }),
  'lz-aptos-uln-config': made(codec.encodeLzAptosUlnConfig, {
    ...dvns,
    requiredDVNs: few(hash),
    optionalDVNs: few(hash),
    useDefaultConfirmations: fc.boolean(),
    useDefaultRequiredDVNs: fc.boolean(),
    useDefaultOptionalDVNs: fc.boolean(),
  }),
  'lz-aptos-executor-config': made(codec.encodeLzAptosExecutorConfig, {
    maxMessageSize: one(10_000),
    executor: hash,
  }),
  'lz-solana-receive': made(codec.encodeLzReceiveParams, { ...origin, guid: hash, extraData: payload }),
  'ormp-message': made(codec.encodeOrmpMessage, {
    channel: address,
    index: gas,
    fromChainId: gas,
    from: address,
    toChainId: gas,
    to: address,
    gasLimit: gas,
    encoded: portCall,
  }),
  'msgport-call': portCall,
  'msgport-params': made(codec.encodeMsgportParams, { gasLimit: gas, refund: address, extra: one('0x') }),
  text: fc.string({ minLength: 1, maxLength: 100, size: 'max' }).map(codec.textToHex),
}

export const sample = (name: string): codec.Hex => fc.sample(SAMPLES[name], { ...SEEDED, numRuns: 1 })[0]
