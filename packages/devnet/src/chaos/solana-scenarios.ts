import * as faults from '../proxy/faults.ts'
import type { Fault, Match } from '../proxy/proxy.ts'
import type { SolanaNode } from '../solana/rpc/node.ts'
import type { Scenario } from './scenario.ts'

/** Changes some settings of one node, or of both, and then puts them back. */
function onNodes(count: 1 | 2, settings: (slot: number) => Partial<SolanaNode>): Scenario {
  return async ({ network, random, hold }) => {
    const { chain } = network.solana
    const nodes = random.shuffled(chain.nodes).slice(0, count)
    const changed = settings(chain.slot())
    const before = Object.keys(changed).map((name) => [name, chain.node[name as keyof SolanaNode]])
    for (const node of nodes) Object.assign(node, changed)
    await hold()
    for (const node of nodes) Object.assign(node, Object.fromEntries(before))
  }
}

function onEndpoints(count: 1 | 2, fault: Fault, match?: Match): Scenario {
  return async ({ network, random, hold }) => {
    const endpoints = random.shuffled(network.solana.endpoints).slice(0, count)
    const rules = endpoints.map((endpoint) => endpoint.add(fault, match))
    await hold()
    for (const rule of rules) rule.remove()
  }
}

export const SOLANA_NODES: Record<string, Scenario> = {
  'let a Solana node lag': onNodes(1, () => ({ lag: 30 })),
  'stall a Solana node': onNodes(1, (slot) => ({ stalledAt: slot })),
  "prune a Solana node's history": onNodes(1, (slot) => ({ historyFrom: slot })),
  'throttle both Solana nodes': onNodes(2, () => ({ requestsPerSecond: 10 })),
  'refuse getProgramAccounts': onNodes(2, () => ({ servesProgramAccounts: false })),
  'drop Solana transactions': onNodes(2, () => ({ dropNext: Number.POSITIVE_INFINITY })),
  'hang a Solana endpoint': onEndpoints(1, faults.hang()),
  'lose the replies to Solana sends': onEndpoints(2, faults.loseSendReply(), { method: 'sendTransaction' }),
}

export const SOLANA_CHAIN: Record<string, Scenario> = {
  'abandon a Solana fork': async ({ network, hold }) => {
    const { chain } = network.solana
    chain.holdFinality()
    await hold()
    chain.abandonFork()
    chain.releaseFinality()
  },
  'expire every Solana blockhash': async ({ network, hold }) => {
    const { chain } = network.solana
    const releases = chain.nodes.map((node) => node.delayTransactions())
    await hold()
    chain.advance(200)
    for (const release of releases) release()
  },
  'empty the Solana wallet': async ({ network, hold }) => {
    const { chain } = network.solana
    chain.setBalance(chain.relayer, 0n)
    await hold()
    chain.setBalance(chain.relayer)
  },
}
