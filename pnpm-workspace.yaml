packages:
  - apps/*
  - packages/*
  - test

# The contracts package names Hardhat and ethers tooling as peers; only its artifacts are read.
autoInstallPeers: false

# Each of these ships its binary inside a package, so none needs its install script.
allowBuilds:
  "@foundry-rs/anvil": false
  esbuild: false
  msgpackr-extract: false
  secp256k1: false
