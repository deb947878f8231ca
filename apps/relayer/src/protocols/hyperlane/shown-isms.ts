import type { Hex } from '@ferry/codec'
import type { BuildResult, IsmNode } from '@ferry/ism'
import { type ChainIds, withAccountsShown } from '../../core/chain-ids.ts'

export const nodesOf = (node: IsmNode): IsmNode[] => [node, ...(node.children ?? []).flatMap(nodesOf)]

/** ISM builders know only hex. This names each ISM of their result as the destination's users would. */
export function withIsmsShown(result: BuildResult, ids: ChainIds): BuildResult {
  const { address } = result.tree
  if (ids.showAccount(address) === address) return result
  const isms = nodesOf(result.tree).map((node) => node.address)
  const show = ({ children, ...node }: IsmNode): IsmNode => ({
    ...withAccountsShown(node, isms, ids),
    address: ids.showAccount(node.address) as Hex,
    ...(children && { children: children.map(show) }),
  })
  return {
    ...(result.status === 'ready' ? result : withAccountsShown(result, isms, ids)),
    tree: show(result.tree),
  }
}
