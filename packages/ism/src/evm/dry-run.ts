import type { Address, Hex } from '@ferry/codec'
import { BACKOFF, obstacleOf, waiting } from '../reasons.ts'
import type { CallResult } from '../types/chain.ts'
import type { BuildRequest } from '../types/request.ts'
import type { Obstacle } from '../types/results.ts'
import { asBool, describeFailure, metadataCall, selector } from './calls.ts'

const VERIFY = selector('verify(bytes,bytes)')

export function verifyCall(metadata: Hex, message: Hex): Hex {
  return metadataCall(VERIFY, metadata, message)
}

/** Why a direct call of `verify` failed; `undefined` when it passed. */
export function verifyRejection(ism: Address, result: CallResult): Obstacle | undefined {
  const passed = asBool(result)
  if (passed) return undefined
  const how = passed === false ? 'returned false' : describeFailure(result)
  const remedy = 'Find out from the ISM’s owner what it requires of this message.'
  return obstacleOf(waiting('ism-rejects', `verify() of ISM ${ism} ${how}.`, remedy, [BACKOFF]))
}

export async function dryRun(
  ism: Address,
  metadata: Hex,
  request: BuildRequest,
): Promise<Obstacle | undefined> {
  return verifyRejection(
    ism,
    await request.destination.simulate(ism, verifyCall(metadata, request.messageBytes)),
  )
}
