// What the `ferry-relayer` package exports: the types that a plug-in is written against.
export type { Address, Hex, Message } from '@ferry/codec'
export type { CallResult, ChainReader, EventLog } from './chain.ts'
export type { GuardedFetch, HttpRequest, HttpResult } from './http.ts'
export type { BuildMode } from './mode.ts'
export type { BuildContext, DestinationPorts, MetadataBuilder, OriginPorts } from './request.ts'
export type { BuilderVerdict, BuildResult, CheckpointWake, Obstacle, Verdict, Wake } from './results.ts'
