import { signedMessageHash } from '@ferry/codec'
import { account, type DevnetOptions, type Ferry, signDigest, startDevnet, waitFor } from '@ferry/devnet'
import { decodeFunctionData, toEventSelector } from 'viem'
import { afterAll, afterEach, expect } from 'vitest'

const PROCESS_ID = toEventSelector('ProcessId(bytes32)')

/** Signs for the contracts of AttestedIsms.sol. */
export const attester = account('attester')
export const attest = (id, signer = attester) => signDigest(signer, signedMessageHash(id))

const callsIn = (frame) => [frame, ...(frame.calls ?? []).flatMap(callsIn)]

/** A devnet for one file of ISM tests. Messages go from `alpha` to `beta`, and no delivery may revert. */
export async function startIsmBed(options?: DevnetOptions) {
  const devnet = await startDevnet(options)
  const { alpha, beta } = devnet
  let ferry: Ferry | undefined
  let audited = 0

  afterAll(() => devnet.stop())
  afterEach(async () => {
    for (const validator of devnet.validators) {
      validator.behave('honest')
      validator.resume()
    }
    const from = audited
    audited = (await beta.blockNumber()) + 1
    expect((await beta.audit(devnet.relayer, from)).reverted).toEqual([])
  })

  /** Starts Ferry on an empty store, in the place of the one that runs. */
  async function startFerry(config = {}) {
    await ferry?.killGroup()
    ferry = await devnet.startFerry({ config })
    return ferry
  }

  /** Sends to a new recipient that names this ISM. */
  async function send(ism, body?) {
    return alpha.dispatch({ to: beta, recipient: await beta.deployRecipient(ism), body })
  }

  /** As stored: a live explanation would ask validators and gateways on the test's behalf. */
  const recordOf = ({ id }) => ferry.get(`/v1/messages/${id}?live=false`)

  /** The message's record, once it waits for this reason, or for any. */
  function waiting(message, reason?) {
    let record: unknown
    const waits = async () => {
      record = (await recordOf(message)).body
      return record.state === 'waiting' && (reason ?? record.reason) === record.reason && record
    }
    const explain = () => `${JSON.stringify(record)}\n${ferry.tail()}`
    return waitFor(`${message.id} to wait with ${reason}`, waits, { explain })
  }

  /** Waits for the delivery, and returns who called `process`, and with what metadata. */
  async function delivered(message) {
    const explain = async () => `${(await recordOf(message)).text}\n${ferry.tail()}`
    await devnet.waitForDelivery(message, { explain })
    const [log] = await beta.rpc('eth_getLogs', [{ topics: [PROCESS_ID, message.id], fromBlock: 0n }])
    const trace = await beta.rpc('debug_traceTransaction', [log.transactionHash, { tracer: 'callTracer' }])
    return callsIn(trace)
      .filter(({ to }) => to === beta.mailbox.address.toLowerCase())
      .map(({ from, input }) => ({ from, ...decodeFunctionData({ abi: beta.mailbox.abi, data: input }) }))
      .filter(({ functionName, args }) => functionName === 'process' && args[1] === message.bytes)
      .map(({ from, args }) => ({ from, metadata: args[0] }))[0]
  }

  const deliver = async (ism, body?) => delivered(await send(ism, body))

  async function pausedIsm() {
    const ism = await beta.deploy('PausableIsm', [beta.owner.address])
    await ism.write('pause')
    return ism
  }

  return { devnet, alpha, beta, startFerry, send, waiting, delivered, deliver, pausedIsm }
}
