# Every key of the first release, away from its default where it can be. Nothing connects to these addresses.
relayChains: one, two, three
registry: .
defaultSigner: { type: hexKey, key: "0x1111111111111111111111111111111111111111111111111111111111111111" }
defaultRpcConsensusType: single
roles: indexer, worker, submitter, api
db: /var/lib/ferry
redisUrl: redis://127.0.0.1:1
redisPrefix: other
retention: { seconds: 5, maxRecords: 6 }
metricsPort: 7
adminToken: a-token-for-the-admin-routes
log: { level: debug, format: json }
whitelist: &list
  - originDomain: 1
    destinationDomain: [2, 3]
    messageId: "0x2222222222222222222222222222222222222222222222222222222222222222"
    senderAddress: &address "0x3333333333333333333333333333333333333333"
    recipientAddress: *address
    bodyRegex: ^00
blacklist: [{ originDomain: 9 }]
addressBlacklist: "0x4444444444444444444444444444444444444444"
gasPaymentEnforcement:
  - { type: minimum, payment: 8, feeToken: "0x0000000000000000000000000000000000000000", matchingList: *list }
  - { type: onChainFeeQuoting, gasFraction: 2/3, matchingList: [{ originDomain: 2 }] }
  - { type: none }
transactionGasLimit: 9000000
skipTransactionGasLimitFor: two
igpIndexingEnabled: true
maxMessageRetries: 10
metricAppContexts: [{ name: app, matchingList: *list }]
allowLocalCheckpointSyncers: true
allowPrivateGateways: true
ismPlugins: ./plugin.js
relayApiEnabled: true
relayApiPort: 11
relayApiRateLimitMaxRequests: 12
relayApiRateLimitWindowSecs: 13
relayApiCorsOrigins: http://127.0.0.1:1
cctp:
  {
    allowList: [{ senderAddress: *address }],
    apiUrl: "http://127.0.0.1:1",
    requestsPerSecond: 14,
    pollSeconds: 15,
  }
layerZero: { allowList: [{ senderAddress: *address }] }
ismCacheConfigs: []
allowContractCallCaching: true
cacheDefaultExpirationSeconds: 16
txIdIndexingEnabled: true
chains:
  one:
    name: one
    protocol: ethereum
    domainId: 1
    chainId: 31337
    <<: &contracts
      mailbox: *address
      merkleTreeHook: *address
      interchainGasPaymaster: *address
      validatorAnnounce: *address
    rpcUrls: [{ http: "http://127.0.0.1:1", webSocket: "ws://127.0.0.1:1" }]
    rpcConsensusType: quorum
    blocks: { reorgPeriod: finalized, estimateBlockTime: 17, confirmations: 1 }
    index: { from: 18, chunk: 19, interval: 20, mode: block }
    technicalStack: arbitrumnitro
    signer: { type: aws, id: alias/ferry, region: us-east-1 }
    signers:
      - { type: gcp, keyVersionName: projects/p/locations/l/keyRings/r/cryptoKeys/k/cryptoKeyVersions/1 }
    maxBatchSize: 21
    batchContractAddress: *address
    ignoreReorgReports: true
    nativeToken: { decimals: 6, symbol: ONE }
    transactionOverrides:
      maxFeePerGas: 400
      maxPriorityFeePerGas: 300
      minFeePerGas: 200
      minPriorityFeePerGas: 100
      gasPriceCap: 500
      gasPriceCapMultiplier: 4
      gasLimit: 100000
      gasLimitCap: 8000000
      gasPriceMultiplierNumerator: 1
      gasPriceMultiplierDenominator: 1
    cctp: { domain: 0, messageTransmitter: *address, tokenMessenger: *address }
    layerZero:
      eid: 30001
      endpoint: *address
      valueBudget: { perPacket: 22, perDay: 23 }
      dvns: [{ operator: first, address: *address }]
    submitter: Lander
    maxSubmitQueueLength: 24
    bypassBatchSimulation: true
    considerNullTransactionReceipt: true
  two:
    <<: *contracts
    domainId: 2
    chainId: 31338
    customRpcUrls: http://127.0.0.1:2
    rpcConsensusType: fallback
    blocks: { reorgPeriod: 25 }
    signer: { type: node }
    transactionOverrides: { gasPrice: 27, minGasPrice: 26 }
    cctp: { domain: 1, messageTransmitter: *address, tokenMessenger: *address }
    layerZero: { eid: 30002, endpoint: *address }
  three:
    <<: *contracts
    domainId: 3
    chainId: 31339
    customRpcUrls: http://127.0.0.1:3
    rpcConsensusType: single
    blocks: { reorgPeriod: safe }
