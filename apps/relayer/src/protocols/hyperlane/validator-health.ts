import type { Validators } from '@ferry/ism'
import { type Frontier, frontierRoot } from '@ferry/merkle'
import type { Address } from 'viem'

/** How a validator falls short. One that `lags` may only need a moment. */
export interface ValidatorFault {
  what: string
  lags?: boolean
}

/** `tree` is the origin's at its final block, when the RPC still has that state. */
export async function validatorFault(
  validators: Validators,
  address: Address,
  tree: Frontier | undefined,
): Promise<ValidatorFault | undefined> {
  const { locations, latestIndex, reorgFlag, problem } = await validators.status(address)
  if (problem) return { what: `is unreachable (${problem})` }
  if (locations.length === 0) return { what: 'has announced no location' }
  if (reorgFlag) return { what: 'has raised its reorg flag' }
  const lastLeaf = (tree?.count ?? 0) - 1
  if (latestIndex < lastLeaf) {
    const place = latestIndex < 0 ? 'has published nothing' : `is behind at index ${latestIndex}`
    return { what: `${place}, and the tree is at ${lastLeaf}`, lags: true }
  }
  if (latestIndex < 0) return undefined

  const [validator] = await validators.locate([address], 'survey')
  const answer = await validator?.checkpoint(latestIndex)
  if (!answer || answer.outcome === 'missing')
    return { what: `lists checkpoint ${latestIndex} but does not serve it` }
  if (answer.outcome !== 'signed') return { what: `serves no valid checkpoint (${answer.detail})` }
  if (tree && latestIndex === lastLeaf && answer.checkpoint.root !== frontierRoot(tree))
    return { what: 'has signed a root that the origin does not have' }
  return undefined
}
