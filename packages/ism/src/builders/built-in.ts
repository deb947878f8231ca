import type { MetadataBuilder, ReaderBuilder } from '../types/request.ts'
import { AggregationBuilder } from './aggregation/aggregation.ts'
import { ArbitrumBuilder } from './arbitrum/arbitrum.ts'
import { CcipReadBuilder } from './ccip-read.ts'
import { multisigBuilders } from './multisig/multisig.ts'
import { NullBuilder } from './null/null.ts'
import { routingBuilder } from './routing.ts'

// Builders hold caches, so each registry gets its own.

/** These serve every kind of destination. */
export function readerBuilders(): ReaderBuilder[] {
  return [routingBuilder, new AggregationBuilder(), ...multisigBuilders()]
}

export function evmBuilders(): MetadataBuilder[] {
  return [new NullBuilder(), new CcipReadBuilder(), new ArbitrumBuilder()]
}
