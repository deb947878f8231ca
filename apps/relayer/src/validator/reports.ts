// The files that a validator writes beside its checkpoints, in the official validator's forms.
import { keccak256, textToHex } from '@ferry/codec'
import { frontierRoot } from '@ferry/merkle'
import type { ChainConfig, RpcEndpointConfig } from '../config/types.ts'
import type { ValidatorConfig } from '../config/validator.ts'
import type { Conflict, Halt } from './checkpoints.ts'
import type { Ballot } from './voters.ts'

/** Storage is public, so it gets only hashes of a URL. A bare origin is hashed as people write it, with no slash. */
function hashesOf({ url }: RpcEndpointConfig): { url_hash: string; host_hash: string } {
  const { origin, hostname } = new URL(url)
  return {
    url_hash: keccak256(textToHex(url === `${origin}/` ? origin : url)),
    host_hash: keccak256(textToHex(hostname)),
  }
}

export function metadataFile(
  { chain, quorumRpcUrls, allowPublicRpcs }: ValidatorConfig,
  version: string,
): string {
  const metadata = {
    git_sha: `ferry-${version}`,
    rpcs: chain.rpcUrls.map(hashesOf),
    additional_quorum_rpcs: quorumRpcUrls.map(hashesOf),
    allows_public_rpcs: allowPublicRpcs,
  }
  return JSON.stringify(metadata, null, 2)
}

export const reorgFlagFile = (conflict: Conflict, { reorgPeriod }: ChainConfig, now: number): string =>
  JSON.stringify({
    local_merkle_root: conflict.localRoot,
    canonical_merkle_root: conflict.canonicalRoot,
    checkpoint_index: conflict.index,
    unix_timestamp: Math.floor(now / 1_000),
    reorg_period: reorgPeriod,
  })

export function reorgResponsesFile(
  ballots: readonly Ballot[],
  { reorgPeriod }: ChainConfig,
  now: number,
): string {
  const responses = ballots.map(({ voter, height, tree }) => {
    const { url_hash, host_hash } = hashesOf(voter.endpoint)
    return {
      rpc_url_hash: url_hash,
      rpc_host_hash: host_hash,
      requested_height: tree?.block ?? null,
      observed_height: height ?? tree?.block ?? null,
      reorg_period: reorgPeriod,
      merkle_root_index: tree?.count ? tree.count - 1 : null,
      merkle_root_hash: tree ? frontierRoot(tree) : null,
      // An error's own words may name a host.
      error: tree ? null : 'It gave no tree.',
      timestamp: new Date(now).toISOString(),
    }
  })
  return JSON.stringify(responses, null, 2)
}

export function describeHalt(halt: Halt, chain: string): string {
  if (halt === 'flagged')
    return 'The validator has stopped signing, as a reorg flag has appeared in its storage.'
  const { index, localRoot, canonicalRoot, keptIn } = halt
  return `The validator has stopped signing. At index ${index}, ${chain} has root ${canonicalRoot}, and ${keptIn} binds this key to ${localRoot}. Either a reorg went deeper than reorgPeriod, or the RPCs serve another fork or a new chain. Check them before you delete the reorg flag.`
}
