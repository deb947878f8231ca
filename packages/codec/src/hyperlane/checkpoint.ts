import { ByteWriter } from '../byte-writer.ts'
import { keccak256, signedMessageHash } from '../hash.ts'
import { type Address, addressToBytes32, type Hex, isHex, textToHex } from '../hex.ts'

export interface Checkpoint {
  origin: number
  /** 32 bytes. */
  merkleTreeHook: Hex
  root: Hex
  index: number
  /** The leaf at `index`. */
  messageId: Hex
}

export interface SignedCheckpoint {
  checkpoint: Checkpoint
  /** r ‖ s ‖ v, 65 bytes. */
  signature: Hex
}

export interface Announcement {
  domain: number
  /** An address, or its 32-byte form. */
  mailbox: Address | Hex
  location: string
}

const CHECKPOINT_TAG = textToHex('HYPERLANE')
const ANNOUNCEMENT_TAG = textToHex('HYPERLANE_ANNOUNCEMENT')

/** Checkpoints come in runs from one origin, and this is a third of the hashing of each. */
let lastDomain: { domain: number; contract: Hex; tag: Hex; hash: Hex } | undefined

function domainHash(domain: number, contract: Hex, tag: Hex): Hex {
  if (
    lastDomain &&
    lastDomain.domain === domain &&
    lastDomain.contract === contract &&
    lastDomain.tag === tag
  )
    return lastDomain.hash
  const writer = new ByteWriter('domain').uint('id', domain, 4).bytes('contract', contract, 32)
  lastDomain = { domain, contract, tag, hash: keccak256(writer.bytes('tag', tag).finish()) }
  return lastDomain.hash
}

/** CheckpointLib.sol: the EIP-191 hash that a validator signs. */
export function checkpointDigest(checkpoint: Checkpoint): Hex {
  const packed = new ByteWriter('checkpoint')
    .bytes('domainHash', domainHash(checkpoint.origin, checkpoint.merkleTreeHook, CHECKPOINT_TAG))
    .bytes('root', checkpoint.root, 32)
    .uint('index', checkpoint.index, 4)
    .bytes('messageId', checkpoint.messageId, 32)
    .finish()
  return signedMessageHash(keccak256(packed))
}

/** ValidatorAnnounce.sol: the EIP-191 hash that a validator signs to announce a location. */
export function announcementDigest({ domain, mailbox, location }: Announcement): Hex {
  const contract = isHex(mailbox, 20) ? addressToBytes32(mailbox) : mailbox
  const prefix = domainHash(domain, contract, ANNOUNCEMENT_TAG)
  return signedMessageHash(keccak256(`${prefix}${textToHex(location).slice(2)}`))
}
