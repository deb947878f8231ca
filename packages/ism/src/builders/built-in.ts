import { ConfigurationWatch } from '../configuration-watch.ts'
import type { MetadataBuilder } from '../types.ts'
import { AggregationBuilder } from './aggregation/aggregation.ts'
import { ArbitrumBuilder } from './arbitrum/arbitrum.ts'
import { CcipReadBuilder } from './ccip-read.ts'
import { multisigBuilders } from './multisig/multisig.ts'
import { NullBuilder } from './null/null.ts'
import { routingBuilder } from './routing.ts'

/** Builders hold caches, so each registry gets its own. */
export function builtInBuilders(): MetadataBuilder[] {
  const watch = new ConfigurationWatch()
  return [
    routingBuilder(watch),
    new AggregationBuilder(watch),
    ...multisigBuilders(watch),
    new NullBuilder(),
    new CcipReadBuilder(),
    new ArbitrumBuilder(),
  ]
}
