import { readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { decodeLzPacket, encodeLzOptions, encodeLzUlnConfig } from '@ferry/codec'
import { account, REPOSITORY_ROOT } from '@ferry/devnet'
import { keccak256, pad, parseEther, parseEventLogs, slice, zeroAddress } from 'viem'
import { signMessage } from 'viem/accounts'

const PACKAGES = ['lz-evm-protocol-v2', 'lz-evm-messagelib-v2', 'lz-evm-oapp-v2']
const FILES = PACKAGES.flatMap((name) => {
  const folder = join(REPOSITORY_ROOT, 'test/node_modules/@layerzerolabs', name, 'artifacts')
  return readdirSync(folder, { recursive: true }).map((file) => join(folder, file))
})
export const published = (name) =>
  JSON.parse(
    readFileSync(
      FILES.find((file) => basename(file) === `${name}.json`),
      'utf8',
    ),
  )

const OPERATORS = ['North', 'South', 'East']
const NO_DVNS = 255
const FEE = parseEther('2')
const CONFIRMATIONS = 2n
/** OmniCounter's message types. */
export const UNCOMPOSED = 1
const COMPOSED = 2

const sorted = (contracts) => contracts.map(({ address }) => address.toLowerCase()).sort()

function ulnConfig(
  { required, optional = [], threshold = 0, confirmations = CONFIRMATIONS },
  none = NO_DVNS,
) {
  return {
    confirmations,
    requiredDVNCount: required.length || none,
    optionalDVNCount: optional.length || none,
    optionalDVNThreshold: threshold,
    requiredDVNs: sorted(required),
    optionalDVNs: sorted(optional),
  }
}

async function behindProxy(chain, name, args) {
  const logic = await chain.deploy(published(name))
  const setUp = [logic, account('proxy admin').address, logic.encode('initialize', args)]
  return chain.at(published(name), await chain.deploy(published('TransparentUpgradeableProxy'), setUp))
}

/** LayerZero's published contracts on one chain. By default a pathway needs the first two DVNs. */
async function deployEnd(chain, eid, remote) {
  const owner = chain.owner.address
  const deploy = (name, ...args) => chain.deploy(published(name), args)
  const endpoint = await deploy('EndpointV2', eid, owner)
  const sendLibrary = await deploy('SendUln302', endpoint, 0n, 0n)
  const receiveLibrary = await deploy('ReceiveUln302', endpoint)
  const priceFeed = await behindProxy(chain, 'PriceFeed', [owner])
  const price = { priceRatio: 10n ** 20n, gasPriceInUnit: 1n, gasPerByte: 1 }
  await priceFeed.write('setPrice', [[{ eid: remote % 30_000, price }]])

  const terms = { dstEid: remote, multiplierBps: 10_000, floorMarginUSD: 0n }
  const executor = await behindProxy(chain, 'Executor', [
    endpoint,
    zeroAddress,
    [sendLibrary],
    priceFeed,
    owner,
    [owner],
  ])
  await executor.write('setWorkerFeeLib', [await deploy('ExecutorFeeLib', eid, 10n ** 18n)])
  await executor.write('setDstConfig', [
    [{ ...terms, lzReceiveBaseGas: 1n, lzComposeBaseGas: 1n, nativeCap: FEE }],
  ])
  const dvnFees = await deploy('DVNFeeLib', eid, 10n ** 18n)
  const dvns = []
  for (const operator of OPERATORS) {
    const dvn = await deploy('DVN', eid, eid, [sendLibrary], priceFeed, [account(operator).address], 1n, [
      owner,
    ])
    await dvn.write('setWorkerFeeLib', [dvnFees])
    await dvn.write('setDstConfig', [[{ ...terms, gas: 1n }]])
    dvns.push(dvn)
  }

  for (const library of [sendLibrary, receiveLibrary]) {
    await endpoint.write('registerLibrary', [library])
    await library.write('setDefaultUlnConfigs', [
      [{ eid: remote, config: ulnConfig({ required: dvns.slice(0, 2) }, 0) }],
    ])
  }
  const executorConfig = { maxMessageSize: 10_000, executor: executor.address }
  await sendLibrary.write('setDefaultExecutorConfigs', [[{ eid: remote, config: executorConfig }]])
  await endpoint.write('setDefaultSendLibrary', [remote, sendLibrary])
  await endpoint.write('setDefaultReceiveLibrary', [remote, receiveLibrary, 0n])
  const named = dvns.map(({ address }, at) => ({ operator: OPERATORS[at], address }))
  const settings = { eid, endpoint: endpoint.address, dvns: named }
  return {
    chain,
    eid,
    deploy,
    endpoint,
    sendLibrary,
    receiveLibrary,
    dvns,
    deadDvn: await deploy('DeadDVN'),
    settings,
  }
}

/** A pathway from alpha to beta. */
export async function deployLayerZero({ alpha, beta }) {
  const [from, to] = await Promise.all([deployEnd(alpha, 40_901, 40_902), deployEnd(beta, 40_902, 40_901)])
  const configure = (end, other, library) => (app, config) =>
    end.endpoint.write('setConfig', [
      app,
      library,
      [{ eid: other.eid, configType: 2, config: encodeLzUlnConfig(ulnConfig(config)) }],
    ])

  /** Has these of beta's DVNs attest a packet, each by a signed instruction. */
  async function attest({ header, payloadHash }, dvns = [0, 1], confirmations = CONFIRMATIONS) {
    const callData = to.receiveLibrary.encode('verify', [header, payloadHash, confirmations])
    const order = { vid: to.eid, target: to.receiveLibrary.address, callData, expiration: 2n ** 40n }
    const raw = await to.dvns[0].read('hashCallData', [order.vid, order.target, callData, order.expiration])
    for (const at of dvns) {
      const signatures = await signMessage({ message: { raw }, privateKey: account(OPERATORS[at]).key })
      await to.dvns[at].write('execute', [[{ ...order, signatures }]])
    }
  }

  async function send(sender, options = [{ kind: 'receive', gas: 200_000n }], type = COMPOSED) {
    const args = [to.eid, type, encodeLzOptions({ type: 3, options })]
    const { logs, transactionHash } = await sender.write('increment', args, { value: FEE })
    const [{ args: sent }] = parseEventLogs({ abi: from.endpoint.abi, eventName: 'PacketSent', logs })
    const bytes = sent.encodedPayload
    const packet = decodeLzPacket(bytes)
    const hashes = { header: slice(bytes, 0, 81), payloadHash: keccak256(slice(bytes, 81)) }
    return { ...packet, ...hashes, id: packet.guid, transaction: transactionHash }
  }

  return {
    from,
    to,
    attest,
    send,
    configureSend: configure(from, to, from.sendLibrary),
    configureReceive: configure(to, from, to.receiveLibrary),
    /** Two OmniCounters, or one and this `receiver`. */
    async pair({ trusted = true, receiver: given } = {}) {
      const counter = (end) => end.deploy('OmniCounter', end.endpoint, end.chain.owner.address)
      const [sender, receiver] = await Promise.all([counter(from), given ?? counter(to)])
      await sender.write('setPeer', [to.eid, pad(receiver.address)])
      if (trusted && !given) await receiver.write('setPeer', [from.eid, pad(sender.address)])
      const counts = async () =>
        [await receiver.read('count'), await receiver.read('composedCount')].map(Number)
      return { sender, receiver, counts }
    },
    config: (allowList, onBeta = {}) => ({
      layerZero: { allowList },
      chains: { alpha: { layerZero: from.settings }, beta: { layerZero: { ...to.settings, ...onBeta } } },
    }),
  }
}
