// The Rust relayer's metrics: each one's type, and its labels with the values that they may have.

const ANY = /./
const CHAIN = /^(alpha|beta)$/
const APP = /^(Unknown|warp)$/
const ISM_APP = /^(Unknown|warp|default_ism)$/
const OUTCOME = /^(success|failure)$/
const ADDRESS = /^0x[0-9a-f]{40}$/

const SYNC = { chain: CHAIN, data_type: /^(dispatched_messages|gas_payments|merkle_tree_hook)$/ }
const EVENT = {
  chain: CHAIN,
  event_type: /^(hyperlane_message|interchain_gas_payment|merkle_tree_insertion)$/,
}
const CURSOR = { ...EVENT, cursor_type: /^(forward_sequenced|backward_sequenced|forward_rate_limited)$/ }
const BUILD = { app_context: APP, origin: CHAIN, remote: CHAIN, status: OUTCOME }
const REQUEST = {
  provider_node: /^127\.0\.0\.1:\d+$/,
  connection: /^rpc$/,
  chain: CHAIN,
  method: /^(eth|txpool)_\w+$/,
  status: OUTCOME,
  rpc_role: /^primary$/,
}

export const CONSTANT_LABELS = { agent: /^relayer$/, hyperlane_baselib_version: /^\d+\.\d+\.\d+/ }

export const RUST_METRICS = {
  critical_error: ['gauge', { chain: CHAIN }],
  submitter_queue_length: [
    'gauge',
    {
      remote: CHAIN,
      queue_name: /^(prepare|submit|confirm)_queue$/,
      operation_status: /^(FirstPrepareAttempt|ReadyToSubmit|Confirm\(.+\)|Retry\(.+\))$/,
      app_context: APP,
    },
  ],
  wallet_balance: [
    'gauge',
    {
      chain: CHAIN,
      wallet_address: /^[0-9a-f]{40}$/,
      wallet_name: /^relayer$/,
      token_address: /^none$/,
      token_symbol: /^Native$/,
      token_name: /^Native$/,
    },
  ],
  messages_processed_count: ['counter', { origin: CHAIN, remote: CHAIN }],
  operations_processed_count: [
    'counter',
    { app_context: APP, chain: CHAIN, phase: /^(prepared|submitted|confirmed|failed|dropped)$/ },
  ],
  last_known_message_nonce: ['gauge', { origin: CHAIN, phase: /^(db_loader_loop|message_processed)$/ }],
  contract_sync_block_height: ['gauge', SYNC],
  contract_sync_stored_events: ['counter', SYNC],
  contract_sync_liveness: ['gauge', { ...SYNC, task: /^(cursor_task|tx_id_task)$/ }],
  observed_validator_latest_index: [
    'gauge',
    { origin: CHAIN, destination: CHAIN, validator: ADDRESS, app_context: ISM_APP },
  ],
  request_count: ['counter', REQUEST],
  request_duration_seconds: ['counter', REQUEST],
  merkle_root_mismatch: ['gauge', { origin: CHAIN }],
  latest_tree_insertion_index: ['gauge', { origin: CHAIN }],
  cursor_current_block: ['gauge', CURSOR],
  cursor_current_sequence: ['gauge', CURSOR],
  cursor_max_sequence: ['gauge', EVENT],
  block_height: ['gauge', { chain: CHAIN }],
  gas_price: ['gauge', { chain: CHAIN }],
  metadata_build_count: ['counter', BUILD],
  metadata_build_duration: ['counter', BUILD],
  ism_build_count: [
    'counter',
    { ...BUILD, app_context: ISM_APP, ism_type: /^(message_id_multisig|merkle_root_multisig|ccip_read)$/ },
  ],
  lander_building_stage_queue_length: ['gauge', { destination: CHAIN }],
  lander_inclusion_stage_pool_length: ['gauge', { destination: CHAIN }],
  lander_finality_stage_pool_length: ['gauge', { destination: CHAIN }],
  lander_transaction_submissions: ['counter', { destination: CHAIN }],
  lander_finalized_transactions: ['counter', { destination: CHAIN }],
  lander_dropped_transactions: ['counter', { destination: CHAIN, reason: ANY }],
  lander_dropped_payloads: ['counter', { destination: CHAIN, reason: ANY }],
  lander_upper_nonce: ['gauge', { destination: CHAIN, signer: ADDRESS }],
  lander_finalized_nonce: ['gauge', { destination: CHAIN, signer: ADDRESS }],
  lander_task_liveness: ['gauge', { destination: CHAIN, stage: ANY }],
}
