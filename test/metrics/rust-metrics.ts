// The Rust relayer's metrics: each one's type, and its labels with the values that they may have.

const ANY = /./
const CHAIN = /^(alpha|beta)$/
const APP = /^(Unknown|warp)$/
const ISM_APP = /^(Unknown|warp|default_ism)$/
const OUTCOME = /^(success|failure)$/
const ADDRESS = /^0x[0-9a-f]{40}$/
const LANE = { destination: CHAIN, signer: /^0x[0-9a-f]{4}([0-9a-f]{32}|…)[0-9a-f]{4}$/ }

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
  chain_config_confirmations: ['gauge', { chain: CHAIN }],
  chain_config_estimated_block_time: ['gauge', { chain: CHAIN }],
  chain_config_native_token_decimals: ['gauge', { chain: CHAIN }],
  chain_config_reorg_period: ['gauge', { chain: CHAIN }],
  chain_config_info: [
    'gauge',
    {
      chain: CHAIN,
      chain_id: /^\d+$/,
      domain_id: /^\d+$/,
      native_token_symbol: /^ETH$/,
      protocol: /^ethereum$/,
      technical_stack: /^other$/,
    },
  ],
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
  lander_upper_nonce: ['gauge', LANE],
  lander_finalized_nonce: ['gauge', LANE],
  lander_mismatched_nonce: ['gauge', LANE],
  lander_task_liveness: ['gauge', { destination: CHAIN, stage: ANY }],
}

/** Stands for values that belong to one run, such as its keys, its RPC calls and how its builds ended. */
const OWN = []
export const SHORT_SIGNER = 'short signer'
const BOTH = ['alpha', 'beta']

/**
 * The series of a Rust relayer 2.3.0 that relayed from alpha to beta, with the values of their labels. `SHORT_SIGNER`
 * stands for its key's address, of which it shows the first and last four digits.
 */
export const OBSERVED = {
  block_height: { chain: BOTH },
  chain_config_confirmations: { chain: BOTH },
  chain_config_estimated_block_time: { chain: BOTH },
  chain_config_info: {
    chain: BOTH,
    chain_id: OWN,
    domain_id: OWN,
    native_token_symbol: ['ETH'],
    protocol: ['ethereum'],
    technical_stack: ['other'],
  },
  chain_config_native_token_decimals: { chain: BOTH },
  chain_config_reorg_period: { chain: BOTH },
  contract_sync_block_height: {
    chain: BOTH,
    data_type: ['dispatched_messages', 'gas_payments', 'merkle_tree_hook'],
  },
  contract_sync_liveness: {
    chain: BOTH,
    data_type: ['dispatched_messages', 'gas_payments', 'merkle_tree_hook'],
    task: ['cursor_task', 'tx_id_task'],
  },
  contract_sync_stored_events: {
    chain: BOTH,
    data_type: ['dispatched_messages', 'gas_payments', 'merkle_tree_hook'],
  },
  critical_error: { chain: BOTH },
  cursor_current_block: {
    chain: BOTH,
    cursor_type: ['forward_rate_limited', 'forward_sequenced'],
    event_type: ['interchain_gas_payment', 'hyperlane_message', 'merkle_tree_insertion'],
  },
  cursor_current_sequence: {
    chain: BOTH,
    cursor_type: ['forward_sequenced'],
    event_type: ['hyperlane_message', 'merkle_tree_insertion'],
  },
  cursor_max_sequence: { chain: BOTH, event_type: ['hyperlane_message', 'merkle_tree_insertion'] },
  gas_price: { chain: BOTH },
  ism_build_count: {
    app_context: ['default_ism', 'warp'],
    ism_type: OWN,
    origin: ['alpha'],
    remote: ['beta'],
    status: OWN,
  },
  lander_building_stage_queue_length: { destination: ['beta'] },
  lander_finality_stage_pool_length: { destination: BOTH },
  lander_finalized_nonce: { destination: BOTH, signer: [SHORT_SIGNER] },
  lander_finalized_transactions: { destination: ['beta'] },
  lander_inclusion_stage_pool_length: { destination: BOTH },
  lander_mismatched_nonce: { destination: BOTH, signer: [SHORT_SIGNER] },
  lander_task_liveness: {
    destination: BOTH,
    stage: [
      'FinalityStage::process_txs',
      'FinalityStage::receive_txs',
      'InclusionStage::process_txs',
      'InclusionStage::receive_reprocess_txs',
      'InclusionStage::receive_txs',
      'PayloadDbLoader',
      'TransactionDbLoader',
      'BuildingStage',
    ],
  },
  lander_transaction_submissions: { destination: ['beta'] },
  lander_upper_nonce: { destination: BOTH, signer: [SHORT_SIGNER] },
  last_known_message_nonce: { origin: BOTH, phase: ['db_loader_loop', 'message_processed'] },
  latest_tree_insertion_index: { origin: BOTH },
  messages_processed_count: { origin: BOTH, remote: BOTH },
  metadata_build_count: {
    app_context: ['Unknown', 'warp'],
    origin: ['alpha'],
    remote: ['beta'],
    status: OWN,
  },
  metadata_build_duration: {
    app_context: ['Unknown', 'warp'],
    origin: ['alpha'],
    remote: ['beta'],
    status: OWN,
  },
  observed_validator_latest_index: {
    app_context: ['default_ism', 'warp'],
    destination: ['beta'],
    origin: ['alpha'],
    validator: OWN,
  },
  operations_processed_count: {
    app_context: ['Unknown', 'warp'],
    chain: ['beta'],
    phase: ['dropped', 'failed', 'prepared', 'submitted'],
  },
  request_count: {
    chain: BOTH,
    connection: ['rpc'],
    method: OWN,
    provider_node: OWN,
    rpc_role: ['primary'],
    status: ['success', 'failure'],
  },
  request_duration_seconds: {
    chain: BOTH,
    connection: ['rpc'],
    method: OWN,
    provider_node: OWN,
    rpc_role: ['primary'],
    status: ['success', 'failure'],
  },
  submitter_queue_length: {
    app_context: ['Unknown', 'warp'],
    operation_status: [
      'Confirm(Submitted by this relayer)',
      'FirstPrepareAttempt',
      'ReadyToSubmit',
      'Retry(Awaiting validator signatures)',
      'Retry(Error estimating costs for process call)',
      'Retry(Gas payment requirement not met)',
      'Retry(GasPaymentNotFound)',
    ],
    queue_name: ['confirm_queue', 'prepare_queue', 'submit_queue'],
    remote: ['beta'],
  },
  wallet_balance: {
    chain: BOTH,
    token_address: ['none'],
    token_name: ['Native'],
    token_symbol: ['Native'],
    wallet_address: OWN,
    wallet_name: ['relayer'],
  },
}

/** That relayer's other series, which Ferry lacks. */
export const ABSENT = [
  'chain_init_latency',
  'hit_count',
  'lander_gas_limit',
  'lander_gas_price',
  'lander_priority_fee',
  'merkle_tree_ingest_message_id_total_elapsed_micros',
  'merkle_tree_ingest_message_ids_count',
  'merkle_tree_retrieve_insertion_total_elapsed_micros',
  'merkle_tree_retrieve_insertions_count',
  'miss_count',
  'provider_create_count',
  'provider_drop_count',
  'tokio_dropped_tasks',
]
