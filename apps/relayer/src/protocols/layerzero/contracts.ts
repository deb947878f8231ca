import {
  type Abi,
  type EncodeFunctionDataParameters,
  encodeFunctionData,
  type Hex,
  parseAbi,
  toEventSelector,
} from 'viem'

const ORIGIN = '(uint32,bytes32,uint64)'

export const TOPICS = {
  packetSent: toEventSelector('PacketSent(bytes,bytes,address)'),
  packetVerified: toEventSelector(`PacketVerified(${ORIGIN},address,bytes32)`),
  packetDelivered: toEventSelector(`PacketDelivered(${ORIGIN},address)`),
  nonceSkipped: toEventSelector('InboundNonceSkipped(uint32,bytes32,address,uint64)'),
  packetBurnt: toEventSelector('PacketBurnt(uint32,bytes32,address,uint64,bytes32)'),
  composeSent: toEventSelector('ComposeSent(address,address,bytes32,uint16,bytes)'),
  composeDelivered: toEventSelector('ComposeDelivered(address,address,bytes32,uint16)'),
}

const FUNCTIONS = parseAbi([
  'struct Origin { uint32 srcEid; bytes32 sender; uint64 nonce; }',
  // The endpoint.
  'function eid()',
  'function getSendLibrary(address sender, uint32 dstEid)',
  'function getReceiveLibrary(address receiver, uint32 srcEid)',
  'function getConfig(address app, address lib, uint32 eid, uint32 configType)',
  'function initializable(Origin origin, address receiver)',
  'function outboundNonce(address sender, uint32 dstEid, bytes32 receiver)',
  'function inboundNonce(address receiver, uint32 srcEid, bytes32 sender)',
  'function lazyInboundNonce(address receiver, uint32 srcEid, bytes32 sender)',
  'function inboundPayloadHash(address receiver, uint32 srcEid, bytes32 sender, uint64 nonce)',
  'function composeQueue(address from, address to, bytes32 guid, uint16 index)',
  'function lzReceive(Origin origin, address receiver, bytes32 guid, bytes message, bytes extraData)',
  'function lzCompose(address from, address to, bytes32 guid, uint16 index, bytes message, bytes extraData)',
  // A receive library.
  'function hashLookup(bytes32 headerHash, bytes32 payloadHash, address dvn)',
  'function commitVerification(bytes header, bytes32 payloadHash)',
  // A DVN.
  'function getFee(uint32 dstEid, uint64 confirmations, address sender, bytes options)',
  // An app.
  'function peers(uint32 eid)',
  'function allowInitializePath(Origin origin)',
  'function nextNonce(uint32 srcEid, bytes32 sender)',
  // Multicall3.
  'function aggregate3Value((address target, bool allowFailure, uint256 value, bytes callData)[] calls)',
])

type FunctionName = (typeof FUNCTIONS)[number]['name']
type ArgumentsOf<Name extends FunctionName> = EncodeFunctionDataParameters<typeof FUNCTIONS, Name>['args']

export function calldata<Name extends FunctionName>(name: Name, args: ArgumentsOf<Name>): Hex {
  return encodeFunctionData({ abi: FUNCTIONS as Abi, functionName: name as string, args: args as unknown[] })
}

/** What the endpoint, the ULN and LayerZero's base app revert with on the way to a delivery. */
export const CONTRACT_ERRORS: Abi = parseAbi([
  'error LZ_ComposeExists()',
  'error LZ_ComposeNotFound(bytes32 expected, bytes32 actual)',
  'error LZ_DefaultReceiveLibUnavailable()',
  'error LZ_InsufficientFee(uint256 requiredNative, uint256 suppliedNative, uint256 requiredLzToken, uint256 suppliedLzToken)',
  'error LZ_InvalidNonce(uint64 nonce)',
  'error LZ_InvalidReceiveLibrary()',
  'error LZ_PathNotInitializable()',
  'error LZ_PathNotVerifiable()',
  'error LZ_PayloadHashNotFound(bytes32 expected, bytes32 actual)',
  'error LZ_ULN_InvalidEid()',
  'error LZ_ULN_Verifying()',
  'error NoPeer(uint32 eid)',
  'error NotEnoughNative(uint256 msgValue)',
  'error OnlyPeer(uint32 eid, bytes32 sender)',
])
