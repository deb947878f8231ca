# docs/deploy.md says how to install this chart.

image:
  # Required: build the checkout's Dockerfile, and push it to a registry of yours.
  repository: ""
  # Empty means the chart's appVersion.
  tag: ""
  pullSecrets: []

# Replicas share the work through Redis, and take over from each other.
replicas: 2

# Ferry's settings, as in a config file. This is a ConfigMap: keep keys and private URLs out of it.
# Put quotes around hex, and around numbers of more than 15 digits, or Helm rounds them.
config:
  log:
    format: json

# Variables that are secret. HYP_REDISURL is required, since a pod keeps no data.
# Give either the name of a Secret that holds them, or their values, from which the chart makes one.
# Helm keeps such values in its release history.
existingSecret: ""
secrets: {}

serviceAccount:
  # For a KMS key, such as eks.amazonaws.com/role-arn.
  annotations: {}

serviceMonitor:
  # Needs the Prometheus Operator.
  enabled: false
  interval: 15s
  # The labels by which your Prometheus selects its monitors.
  labels: {}

# By name, each with its own key, service account and volume. Its config is merged over the one above,
# less defaultSigner.
validators: {}
#   mychain:
#     existingSecret: validator-key    # HYP_VALIDATOR_KEY, and the bucket's credentials
#     config:
#       originChainName: mychain
#       checkpointSyncer: { type: s3, bucket: my-checkpoints, region: us-east-1 }
#     serviceAccount: { annotations: {} }
#     storage: 1Gi
#     storageClassName: ""
#     resources: {}

# Leaves out the relayer, so that no Redis is needed.
validatorsOnly: false

resources:
  requests:
    cpu: 250m
    memory: 256Mi
  limits:
    memory: 1Gi

nodeSelector: {}
tolerations: []
