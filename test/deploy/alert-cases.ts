// For each alert: series, a sample a minute, on which it must fire once within an hour, and near misses.
// Series get job="ferry" and, unless they name another, instance="a".

const LEASE = 'chain="alpha", role="indexer"'
const REQUESTS = (labels) => `hyperlane_request_count{chain="alpha", provider_node="rpc.example", ${labels}}`
const RUNWAY = 'ferry_runway_seconds{chain="beta"}'
const MESSAGES = (labels) => `ferry_messages{destination="beta", ${labels}}`
const MINED = (labels) => `ferry_transactions_total{event="mined", ${labels}}`
const OLDEST = (reason) => `ferry_oldest_waiting_seconds{destination="beta", reason="${reason}"}`
const REVERTING = (app) => MESSAGES(`state="waiting", reason="delivery-reverts", app_context="${app}"`)
const BUILDS = (labels) =>
  `hyperlane_ism_build_count{origin="alpha", remote="beta", ism_type="message_id_multisig", ${labels}}`
const INDEX = (labels = '') =>
  `hyperlane_observed_validator_latest_index{origin="alpha", validator="0x1", ${labels}}`
const FLAG = 'ferry_validator_reorg_flag{origin="alpha", validator="0x1"}'

/** A gauge that alerts when it has been at `bad` for some time, and not for a moment of it. */
const lasting = (series, good, bad) => ({
  fires: [{ [series]: `${good}x9 ${bad}x50` }],
  quiet: [{ [series]: `${good}x59 ${bad}` }],
})

/** The same for a gauge that every replica reports, which must still make one alert. */
const shared = (name, labels, good, bad) => ({
  ...lasting(`${name}{${labels}}`, good, bad),
  fires: [{ [`${name}{${labels}}`]: `${bad}x60`, [`${name}{instance="b", ${labels}}`]: `${bad}x60` }],
})

export const CASES = {
  FerryDown: {
    fires: [{ 'up{}': '1x9 0x50' }, { 'up{}': '1x9 stale' }],
    quiet: [{ 'up{}': '0x60', 'up{instance="b"}': '1x60' }],
  },
  FerryReplicaDown: lasting('up{}', 1, 0),
  FerryRedisDown: lasting('ferry_redis_up{}', 1, 0),
  FerryLoopStalled: lasting('ferry_loops_stalled{loop="submitter"}', 0, 2),
  FerryLeaseVacant: shared('ferry_lease_taken', LEASE, 1, 0),
  FerryLeaseFlapping: {
    fires: [{ [`ferry_lease_acquisitions_total{${LEASE}}`]: '0+1x60' }],
    quiet: [{ [`ferry_lease_acquisitions_total{${LEASE}}`]: '1x50 0 1x8' }],
  },
  FerryNoWorker: shared('ferry_replicas', 'role="worker"', 2, 0),
  FerryReplicasDisagree: {
    ...shared('ferry_replica_configs', '', 1, 2),
    quiet: [{ 'ferry_replica_configs{}': '1x44 2x15' }],
  },
  FerryChainUnreachable: lasting('ferry_chain_status{chain="alpha", status="unreachable"}', 0, 1),
  FerryChainFrozen: {
    ...lasting('ferry_chain_status{chain="alpha", status="frozen"}', 0, 1),
    quiet: [{ 'ferry_chain_status{chain="alpha", status="idle"}': '1x60' }],
  },
  FerryRpcFailing: {
    fires: [
      {
        [REQUESTS('method="eth_getLogs", status="failure"')]: '0+10x60',
        [REQUESTS('method="eth_getLogs", status="success"')]: '0+10x60',
      },
    ],
    quiet: [
      {
        [REQUESTS('method="eth_call", status="failure"')]: '0+100x60',
        [REQUESTS('method="eth_getLogs", status="failure"')]: '0+1x60',
        [REQUESTS('method="eth_getLogs", status="success"')]: '0+10x60',
      },
    ],
  },
  FerryIndexerLagging: shared('ferry_index_lag_blocks', 'chain="alpha"', 3, 500),
  FerryHistoryUnreachable: shared('ferry_index_unreachable_blocks', 'chain="alpha"', 0, 1_000),
  FerryIndexDiverged: lasting('ferry_index_diverged{chain="alpha"}', 0, 1),
  FerryOriginReorg: {
    fires: [{ 'ferry_reorgs_total{chain="alpha", side="origin"}': '0x49 1x10' }],
    quiet: [
      { 'ferry_reorgs_total{chain="alpha", side="origin"}': '0x9 1x50' },
      { 'ferry_reorgs_total{chain="alpha", side="destination"}': '0+1x60' },
    ],
  },
  FerrySignerBlocked: shared('ferry_signer_blocked', 'destination="beta", signer="0x1"', 0, 1),
  FerryBudgetNearlySpent: {
    fires: [
      { 'ferry_spent_today_tokens{chain="beta"}': '8x60', 'ferry_spend_limit_tokens{chain="beta"}': '10x60' },
      { 'ferry_messages{destination="beta", state="waiting", reason="over-budget"}': '1x60' },
    ],
    quiet: [
      { 'ferry_spent_today_tokens{chain="beta"}': '7x60', 'ferry_spend_limit_tokens{chain="beta"}': '10x60' },
    ],
  },
  FerryBalanceLow: {
    fires: [
      { [RUNWAY]: '0x60' },
      // Every replica reports the same figure.
      { [RUNWAY]: '170000x60', 'ferry_runway_seconds{chain="beta", instance="b"}': '170000x60' },
      // A flood drains a key that was well funded.
      { [RUNWAY]: '900000x45 7000x15' },
    ],
    quiet: [
      { [RUNWAY]: '180000x60' },
      // A burst, and a key that has been funded since.
      { [RUNWAY]: '900000x30 20000x30' },
      { [RUNWAY]: '0x50 900000x10' },
    ],
  },
  FerryDestinationStalled: shared(
    'ferry_destination_stalled',
    'destination="beta", reason="not-mined"',
    0,
    1,
  ),
  FerrySubmitterStuck: {
    fires: [
      {
        [MESSAGES('state="ready"')]: '3x60',
        [MINED('chain="beta"')]: '5x60',
        [MINED('chain="alpha"')]: '0+1x60',
      },
    ],
    quiet: [
      {
        [MESSAGES('state="ready"')]: '3x60',
        [MINED('chain="beta"')]: '0x60',
        [MINED('chain="beta", instance="b"')]: '0+1x60',
      },
      { [MESSAGES('state="ready"')]: '0x60', [MESSAGES('state="waiting"')]: '3x60' },
    ],
  },
  FerryMessagesBlocked: {
    // A message is pending for the moment of each new attempt, which must not end the alert.
    fires: [{ [OLDEST('signer-unfunded')]: '0+60x57 stale 3540 3600' }],
    quiet: [{ [OLDEST('delivery-reverts')]: '0+60x60' }, { [OLDEST('rpc-unavailable')]: '300x60' }],
  },
  FerryAppMessagesWaiting: {
    fires: [{ [REVERTING('warp')]: '1x60', [OLDEST('delivery-reverts')]: '0+60x60' }],
    quiet: [
      { [REVERTING('Unknown')]: '1x60', [OLDEST('delivery-reverts')]: '0+60x60' },
      { [REVERTING('warp')]: '5x60', [OLDEST('delivery-reverts')]: '20x60' },
      {
        [MESSAGES('state="waiting", reason="standing-by", app_context="warp"')]: '1x60',
        [OLDEST('standing-by')]: '0+60x60',
      },
    ],
  },
  FerryAppMessagesParked: {
    fires: [{ [MESSAGES('state="parked", reason="delivery-reverts", app_context="warp"')]: '1x60' }],
    quiet: [
      { [MESSAGES('state="parked", reason="delivery-reverts", app_context="Unknown"')]: '1x60' },
      { [MESSAGES('state="parked", reason="operator", app_context="warp"')]: '1x60' },
    ],
  },
  FerryValidatorsStalled: {
    fires: [
      {
        [BUILDS('app_context="default_ism", status="failure"')]: '0+1x60',
        [BUILDS('app_context="default_ism", status="success"')]: '0+1x20 20x39',
      },
    ],
    quiet: [
      {
        [BUILDS('app_context="default_ism", status="failure"')]: '0+1x60',
        [BUILDS('app_context="default_ism", status="success", instance="b"')]: '0+1x60',
      },
      { [BUILDS('app_context="Unknown", status="failure"')]: '0+1x60' },
    ],
  },
  FerryValidatorUnreadable: {
    fires: [{ [INDEX()]: '7x9 -1x50' }],
    quiet: [{ [INDEX()]: '-1x60', [INDEX('instance="b"')]: '7x60' }],
  },
  FerryValidatorReorgFlag: {
    fires: [{ [FLAG]: '0x59 1', [INDEX()]: '7x60' }],
    // A sender's own validator has no index series.
    quiet: [{ [FLAG]: '1x60' }, { [FLAG]: '0x60', [INDEX()]: '7x60' }],
  },
}
