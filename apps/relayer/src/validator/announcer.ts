import { announcementDigest, type Hex } from '@ferry/codec'
import type { Signer } from '../chains/evm/signers/signer.ts'
import { variableFor } from '../config/reading/report.ts'
import type { Environment } from '../config/types.ts'
import type { ChainDriver } from '../core/chain-driver.ts'
import { sendCall } from '../engine/submit/send-once.ts'
import type { HyperlaneContracts, SignedAnnouncement } from '../protocols/hyperlane/contracts.ts'
import { FaultLog, type Logger } from '../support/log.ts'

const LOOK_MS = 2_000
const WAIT_MS = 10_000
const SEND_MS = 120_000
/** An announcement that is paid for and never shows must not drain the key. */
const MOST_SENDS = 3

export async function signAnnouncement(
  signer: Signer,
  { domainId, mailbox }: ChainDriver['config'],
  location: string,
): Promise<SignedAnnouncement> {
  const signature = await signer.signDigest(announcementDigest({ domain: domainId, mailbox, location }))
  return { validator: signer.address, location, signature }
}

export const noPayer = ({ name }: ChainDriver): string =>
  `No key pays for it on ${name}. Set chains.${name}.signer, as in ${variableFor(['chains', name, 'signer', 'key'])}.`

export interface AnnouncerPorts {
  chain: ChainDriver
  contracts: HyperlaneContracts
  announcement: SignedAnnouncement
  /** Leaves the transaction to someone else. */
  skipAnnounce: boolean
  env: Environment
  log: Logger
}

/** Has the validator's location listed on its chain, which is how relayers find it. */
export class Announcer {
  isAnnounced = false
  readonly #ports: AnnouncerPorts
  readonly #waits: FaultLog
  #sends = 0

  constructor(ports: AnnouncerPorts) {
    this.#ports = ports
    this.#waits = new FaultLog(ports.log, 'The announcement waits')
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const { contracts, announcement, skipAnnounce, log } = this.#ports
    const { validator, location } = announcement
    const listed = await contracts.storageLocations(validator)
    if (!listed.ok) throw new Error(listed.problem)
    if (listed.value.includes(location)) {
      this.isAnnounced = true
      log.info({ validator, location }, 'The validator is announced')
      if (listed.value.at(-1) !== location)
        log.warn('It has announced another location since, which relayers prefer. Use that, or a new folder.')
      return 0
    }
    if (skipAnnounce) return 6 * WAIT_MS
    const obstacle = await this.#send()
    if (obstacle) this.#waits.fail(obstacle)
    return obstacle ? WAIT_MS : LOOK_MS
  }

  /** Returns what stands in the way. */
  async #send(): Promise<string | undefined> {
    const { chain, contracts, announcement, env, log } = this.#ports
    if (this.#sends >= MOST_SENDS)
      return `It was sent ${MOST_SENDS} times, and is not listed. Restart to try again.`
    await chain.openSigners(env)
    const from = chain.signers[0]?.address
    if (!from) return noPayer(chain)
    const call = await contracts.announceCall(announcement, from)
    let hasSent = false
    const onSent = (hash: Hex): void => {
      if (!hasSent) this.#sends++
      hasSent = true
      log.info({ transaction: chain.ids.showTransaction(hash) }, 'The announcement was sent')
    }
    // Until an announcement is final it may not be listed. A second one then fails its simulation, and costs nothing.
    const sent = await sendCall({ ...call, from }, { chain, log, timeoutMs: SEND_MS, onSent })
    if (!('obstacle' in sent)) return undefined
    const { reason, detail, remedy } = sent.obstacle
    return reason === 'transaction-failed' && this.#sends > 0 ? undefined : `${detail} ${remedy}`
  }
}
