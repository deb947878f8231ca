import {
  type Address,
  byteLength,
  bytes32ToAddress,
  bytesWords,
  type Hex,
  keccak256,
  textToHex,
  word,
} from '@ferry/codec'
import { tryDecode } from '../../evm/calls.ts'
import type { EventLog } from '../../types/chain.ts'

/** A call from L2 to L1, as ArbSys logs it. */
export interface OutgoingCall {
  /** Its leaf in Arbitrum's tree of outgoing calls. */
  position: bigint
  caller: Address
  to: Address
  l2Block: bigint
  l1Block: bigint
  timestamp: bigint
  value: bigint
  data: Hex
}

const L2_TO_L1_TX = keccak256(
  textToHex('L2ToL1Tx(address,address,uint256,uint256,uint256,uint256,uint256,uint256,bytes)'),
)
/** `preVerifyMessage(bytes32 id, uint256 value)`. */
const PRE_VERIFY_SIZE = 68
const METADATA_HEAD_SIZE = 9 * 32

/** The call that makes the ISM accept this message. A transaction may hold many, and from other senders. */
export function findOutgoingCall(
  logs: readonly EventLog[],
  ism: Address,
  hook: Address,
  messageId: Hex,
): OutgoingCall | undefined {
  return logs
    .map(decodeOutgoingCall)
    .find(
      (call) =>
        call?.to === ism &&
        call.caller === hook &&
        byteLength(call.data) === PRE_VERIFY_SIZE &&
        call.data.slice(10, 74) === messageId.slice(2),
    )
}

function decodeOutgoingCall({
  topics: [event, destination, , position],
  data,
}: EventLog): OutgoingCall | undefined {
  const to = destination && bytes32ToAddress(destination)
  if (event !== L2_TO_L1_TX || !to || !position) return undefined
  return tryDecode(data, (abi) => ({
    position: BigInt(position),
    to,
    caller: abi.address('caller'),
    l2Block: abi.bigUint('arbBlockNum'),
    l1Block: abi.bigUint('ethBlockNum'),
    timestamp: abi.bigUint('timestamp'),
    value: abi.bigUint('callvalue'),
    data: abi.bytes('data'),
  }))
}

/** ArbL2ToL1Ism.sol: the ABI-encoded arguments of the outbox's `executeTransaction`. */
export function encodeOutboxMetadata(call: OutgoingCall, proof: readonly Hex[]): Hex {
  const proofTail = word(proof.length) + proof.map((sibling) => sibling.slice(2)).join('')
  const { position, caller, to, l2Block, l1Block, timestamp, value } = call
  const dataOffset = METADATA_HEAD_SIZE + proofTail.length / 2
  const head = [
    METADATA_HEAD_SIZE,
    position,
    BigInt(caller),
    BigInt(to),
    l2Block,
    l1Block,
    timestamp,
    value,
    dataOffset,
  ]
  return `0x${head.map(word).join('')}${proofTail}${bytesWords(call.data)}`
}
