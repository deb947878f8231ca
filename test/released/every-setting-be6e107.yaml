# The keys that be6e107 added, laid over every-setting.yaml. Nothing connects to these addresses.
relayChains: one, two, three, four, five
warpRoutes: TEST/route
listenAddress: 127.0.0.1
dryRun: true
deliveryDelaySeconds: 28
gasPaymentEnforcement:
  - {
      type: minimum,
      payment: 8,
      feeToken: "0x0000000000000000000000000000000000000000",
      matchingList: [{ originDomain: 1 }],
    }
  - { type: onChainFeeQuoting, gasFraction: 2/3, matchingList: [{ originDomain: 2 }] }
  - { type: breakEven, margin: 1.5, matchingList: [{ originDomain: 3 }] }
  - { type: none }
chains:
  one:
    rpcUrls: [{ http: "http://127.0.0.1:1", webSocket: "ws://127.0.0.1:1", rateLimit: 29/s }]
    rpcRateLimit: 30/min
    spendLimit: { perDay: 32, perMessage: 31 }
    transactionOverrides: { maxBytes: 33000 }
  four:
    <<: &programs
      protocol: sealevel
      mailbox: &account 4vJ9JU1bJJE96FWSJKvHsmmFADCg4gpZQff4P3bkLKi
      merkleTreeHook: *account
      interchainGasPaymaster: *account
      validatorAnnounce: *account
    domainId: 4
    customRpcUrls: http://127.0.0.1:4
    blocks: { estimateBlockTime: 0.5 }
    index: { from: 34, interval: 35 }
    signer: { type: hexKey, key: "0x5555555555555555555555555555555555555555555555555555555555555555" }
    signers: [{ key: "0x6666666666666666666666666666666666666666666666666666666666666666" }]
    identity: { key: "0x7777777777777777777777777777777777777777777777777777777777777777" }
    nativeToken: { decimals: 8, symbol: FOUR }
    spendLimit: { perDay: 37, perMessage: 36 }
    mailboxProcessAlt: *account
    processAltOverrides: [{ matchingList: [{ recipientAddress: *account }], addressLookupTable: *account }]
    priorityFeeOracle: { type: helius, url: "http://127.0.0.1:4", feeLevel: veryHigh }
    priorityFeePercent: 138
    maxPriorityFee: 39
    transactionSubmitter: { type: jito, urls: "http://127.0.0.1:4" }
    urReveal: {}
  five:
    <<: *programs
    domainId: 5
    customRpcUrls: http://127.0.0.1:5
    signer: { type: keypairFile, path: ./keypair.json }
    priorityFeeOracle: { type: constant, fee: 40 }
    transactionSubmitter: { type: rpc, url: "http://127.0.0.1:5" }
