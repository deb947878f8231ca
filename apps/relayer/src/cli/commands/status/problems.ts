import type { ChainReport, Status } from '../../../server/api/v1/types.ts'

const PROBLEMS: Partial<Record<ChainReport['health'], string>> = {
  frozen: 'its head has stopped moving',
  unreachable: 'its RPC does not answer',
  unindexed: 'no replica indexes it',
}

/** What keeps a relayer from its work, a sentence each. Messages that wait are not among these. */
export function problemsOf({ chains, problem: ofRedis }: Status): string[] {
  const ofChains = chains.flatMap(({ name, health, problem, lanes, leases, stall }) => {
    const chainProblem =
      problem ?? PROBLEMS[health] ?? (leases.submitter ? undefined : 'no replica submits to it')
    const stuck = lanes.flatMap(({ signer, problem: why }) =>
      why ? `signer ${signer} cannot send: ${why}` : [],
    )
    const stalled = stall ? [`delivery has stalled. ${stall.detail} ${stall.remedy}`] : []
    return [...(chainProblem ? [chainProblem] : []), ...stuck, ...stalled].map(
      (text) => `${name}: ${text.replace(/\.$/, '')}.`,
    )
  })
  return ofRedis ? [ofRedis, ...ofChains] : ofChains
}
