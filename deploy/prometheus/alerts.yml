# Ferry's own webhooks report some of these by the same names and figures, with no Prometheus.
# Each alert has a runbook entry in docs/monitoring.md. Anyone can send a message that cannot be delivered,
# so the rules about single messages cover only causes that you can fix, and your metricAppContexts.
groups:
  - name: ferry-replicas
    rules:
      - alert: FerryDown
        expr: absent(up{job="ferry"} == 1)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No replica of Ferry answers.
          runbook: docs/monitoring.md#ferrydown

      - alert: FerryReplicaDown
        expr: up{job="ferry"} == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Replica {{ $labels.instance }} does not answer.
          runbook: docs/monitoring.md#ferryreplicadown

      - alert: FerryRedisDown
        expr: ferry_redis_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: Replica {{ $labels.instance }} cannot read Redis.
          runbook: docs/monitoring.md#ferryredisdown

      - alert: FerryLoopStalled
        expr: ferry_loops_stalled > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.loop }} loop of {{ $labels.instance }} makes no progress.
          runbook: docs/monitoring.md#ferryloopstalled

      - alert: FerryLeaseVacant
        expr: max by (job, chain, role) (ferry_lease_taken) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No replica is the {{ $labels.role }} of {{ $labels.chain }}.
          runbook: docs/monitoring.md#ferryleasevacant

      - alert: FerryLeaseFlapping
        expr: sum by (job, chain, role) (increase(ferry_lease_acquisitions_total[15m])) > 5
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.role }} lease of {{ $labels.chain }} keeps being lost.
          runbook: docs/monitoring.md#ferryleaseflapping

      - alert: FerryNoWorker
        expr: max by (job) (ferry_replicas{role="worker"}) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No replica prepares messages.
          runbook: docs/monitoring.md#ferrynoworker

      - alert: FerryReplicasDisagree
        expr: max by (job) (ferry_replica_configs) > 1
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: Replicas run with different chains, filters or gas rules.
          runbook: docs/monitoring.md#ferryreplicasdisagree

  - name: ferry-chains
    rules:
      - alert: FerryChainUnreachable
        expr: ferry_chain_status{status="unreachable"} == 1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Replica {{ $labels.instance }} cannot use {{ $labels.chain }}.
          runbook: docs/monitoring.md#ferrychainunreachable

      - alert: FerryChainFrozen
        expr: max by (job, chain) (ferry_chain_status{status="frozen"}) == 1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: The head of {{ $labels.chain }} has stopped moving.
          runbook: docs/monitoring.md#ferrychainfrozen

      # Calls and estimates are left out, since a revert is no fault of the endpoint.
      - alert: FerryRpcFailing
        expr: |
          sum by (job, chain, provider_node) (rate(hyperlane_request_count{status="failure", method!~"eth_call|eth_estimateGas"}[5m]))
          / sum by (job, chain, provider_node) (rate(hyperlane_request_count{method!~"eth_call|eth_estimateGas"}[5m]))
          > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.provider_node }} fails {{ $value | humanizePercentage }} of requests for {{ $labels.chain }}."
          runbook: docs/monitoring.md#ferryrpcfailing

      - alert: FerryIndexerLagging
        expr: max by (job, chain) (ferry_index_lag_blocks) > 100
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Indexing of {{ $labels.chain }} is {{ $value }} blocks behind.
          runbook: docs/monitoring.md#ferryindexerlagging

      - alert: FerryHistoryUnreachable
        expr: max by (job, chain) (ferry_index_unreachable_blocks) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: No RPC of {{ $labels.chain }} has the logs of {{ $value }} old blocks.
          runbook: docs/monitoring.md#ferryhistoryunreachable

      - alert: FerryIndexDiverged
        expr: max by (job, chain) (ferry_index_diverged) == 1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: What is indexed from {{ $labels.chain }} contradicts its contracts.
          runbook: docs/monitoring.md#ferryindexdiverged

      - alert: FerryOriginReorg
        expr: sum by (job, chain) (increase(ferry_reorgs_total{side="origin"}[30m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A reorg of {{ $labels.chain }} undid blocks that counted as final.
          runbook: docs/monitoring.md#ferryoriginreorg

  - name: ferry-signers
    rules:
      - alert: FerrySignerBlocked
        expr: max by (job, destination, signer) (ferry_signer_blocked) == 1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Signer {{ $labels.signer }} cannot send on {{ $labels.destination }}.
          runbook: docs/monitoring.md#ferrysignerblocked

      - alert: FerryBudgetNearlySpent
        expr: |
          max by (job, chain) (ferry_spent_today_tokens / ferry_spend_limit_tokens) >= 0.8
          or max by (job, chain) (label_replace(ferry_messages{reason="over-budget"}, "chain", "$1", "destination", "(.*)")) > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: Spending on {{ $labels.chain }} is near its limit, or has reached it.
          runbook: docs/monitoring.md#ferrybudgetnearlyspent

      - alert: FerryBalanceLow
        # A short burst lowers the runway for a while, so two days must hold for an hour. Two hours cannot wait for that.
        expr: |
          max by (job, chain) (ferry_runway_seconds) <= 2 * 3600
          or max by (job, chain) (max_over_time(ferry_runway_seconds[50m]) and ferry_runway_seconds) <= 2 * 86400
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The signers on {{ $labels.chain }} have funds for two days or less.
          runbook: docs/monitoring.md#ferrybalancelow

      - alert: FerryDestinationStalled
        expr: max by (job, destination, reason) (ferry_destination_stalled) == 1
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: Delivery to {{ $labels.destination }} has stalled ({{ $labels.reason }}).
          runbook: docs/monitoring.md#ferrydestinationstalled

      - alert: FerrySubmitterStuck
        expr: |
          sum by (job, destination) (max without (instance) (ferry_messages{state=~"ready|submitted"})) > 0
          unless on (job, destination)
          label_replace(increase(ferry_transactions_total{event="mined"}[5m]), "destination", "$1", "chain", "(.*)") > 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: Messages are ready for {{ $labels.destination }}, and no transaction is mined.
          runbook: docs/monitoring.md#ferrysubmitterstuck

  - name: ferry-messages
    rules:
      - alert: FerryMessagesBlocked
        expr: |
          max by (job, destination, reason) (max_over_time(ferry_oldest_waiting_seconds{
            reason=~"signer-unfunded|signer-missing|fee-above-cap|rpc-unavailable|prepare-failed|plugin-failed|awaiting-tree"
          }[2m])) > 900
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A message to {{ $labels.destination }} waits for the operator ({{ $labels.reason }}).
          runbook: docs/monitoring.md#ferrymessagesblocked

      - alert: FerryAppMessagesWaiting
        expr: |
          max by (job, destination, reason, app_context) (max_over_time(ferry_messages{state="waiting", app_context!="Unknown", reason!~"dry-run|standing-by"}[2m])) > 0
          and on (job, destination, reason) max_over_time(ferry_oldest_waiting_seconds[2m]) > 600
        for: 20m
        labels: { severity: warning }
        annotations:
          summary: Messages of {{ $labels.app_context }} to {{ $labels.destination }} keep waiting ({{ $labels.reason }}).
          runbook: docs/monitoring.md#ferryappmessageswaiting

      - alert: FerryAppMessagesParked
        expr: |
          max by (job, destination, reason, app_context) (ferry_messages{state="parked", app_context!="Unknown", reason!="operator"}) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Messages of {{ $labels.app_context }} to {{ $labels.destination }} are out of retries ({{ $labels.reason }}).
          runbook: docs/monitoring.md#ferryappmessagesparked

      - alert: FerryValidatorsStalled
        expr: |
          sum by (job, origin, remote, app_context) (increase(hyperlane_ism_build_count{app_context!="Unknown", ism_type=~".*multisig", status="failure"}[15m])) > 0
          unless sum by (job, origin, remote, app_context) (increase(hyperlane_ism_build_count{ism_type=~".*multisig", status="success"}[15m])) > 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: No message from {{ $labels.origin }} to {{ $labels.remote }} gets a quorum for {{ $labels.app_context }}.
          runbook: docs/monitoring.md#ferryvalidatorsstalled

      - alert: FerryValidatorUnreadable
        expr: max by (job, origin, validator) (hyperlane_observed_validator_latest_index) == -1
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: The checkpoints of validator {{ $labels.validator }} of {{ $labels.origin }} cannot be read.
          runbook: docs/monitoring.md#ferryvalidatorunreadable

      - alert: FerryValidatorReorgFlag
        expr: |
          max by (job, origin, validator) (ferry_validator_reorg_flag) == 1
          and on (job, origin, validator) hyperlane_observed_validator_latest_index
        labels: { severity: critical }
        annotations:
          summary: Validator {{ $labels.validator }} reports a reorg of {{ $labels.origin }}.
          runbook: docs/monitoring.md#ferryvalidatorreorgflag
