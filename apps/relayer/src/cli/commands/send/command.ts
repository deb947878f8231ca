import { isHex, textToHex } from '@ferry/codec'
import type { Hex } from 'viem'
import { parseIntegerBetween } from '../../../config/literals.ts'
import type { OutgoingMessage } from '../../../protocols/hyperlane/contracts.ts'
import { chainList, findChain, MAX_UINT32 } from '../../../server/api/fields.ts'
import { systemClock } from '../../../support/clock.ts'
import { Exit, StartError } from '../../../support/exit.ts'
import { amount } from '../../../support/format.ts'
import { clientOf, URL_HELP } from '../../client/with-relayer.ts'
import { command, report } from '../../command.ts'
import type { Session } from '../../standalone/session.ts'
import {
  chainOption,
  configOf,
  openSession,
  refuseDryRun,
  SETTINGS_HELP,
} from '../../standalone/with-chains.ts'
import type { Arguments } from '../../terminal/arguments.ts'
import { labelled } from '../../terminal/format.ts'
import { note } from '../../terminal/output.ts'
import { explainFromChains } from '../explain/from-chains.ts'
import { explanationLines } from '../explain/lines.ts'
import { awaitDelivery, dispatch } from './send.ts'

const TIMEOUT_MS = 300_000

const USAGE = `Usage: ferry send --origin <chain> --destination <chain> --recipient <address> [options]

Quotes the mailbox’s fee, and dispatches a Hyperlane message from the origin’s first key.

  --body <text | 0xhex>  Default: empty.
  --gas <units>          Destination gas to pay for. Default: the paymaster’s own, or 50000 on Solana.
  --quote                Print the fee and send nothing. This needs no key.
  --max-fee <amount>     Send nothing if the fee is higher. In wei, or lamports on Solana.
  --wait                 Follow the message until a relayer delivers it, and explain it.
                         If it does not arrive, a running relayer is asked why.
${URL_HELP}
  --timeout <seconds>    The limit of --wait, and of the wait for the receipt. Default: ${TIMEOUT_MS / 1_000}.
  --json                 Print JSON.

${SETTINGS_HELP}
Exit codes: 0 done, 1 a problem was found, 2 bad usage, 4 sent, but not delivered in time.`

const parseAmount = (text: string): bigint | undefined => (/^\d{1,77}$/.test(text) ? BigInt(text) : undefined)
const parseBody = (text: string): Hex | undefined =>
  text.startsWith('0x') ? (isHex(text) ? text : undefined) : textToHex(text)

function draftOf(args: Arguments, { config, network }: Session): OutgoingMessage {
  const chains = `a chain of relayChains: ${chainList(network)}`
  // Only --wait talks to the destination, so without it any domain will do.
  const domainOf = (text: string): number | undefined =>
    findChain(network, text)?.config.domainId ??
    (args.has('wait') ? undefined : parseIntegerBetween(text, 0, MAX_UINT32))
  return {
    destination:
      args.parsed('destination', args.has('wait') ? chains : `a domain id, or ${chains}`, domainOf) ??
      args.missing('destination'),
    recipient:
      args.parsed('recipient', 'an address of 20 or 32 bytes', config.ids.parseAccount) ??
      args.missing('recipient'),
    body: args.parsed('body', 'text, or 0x and an even number of hex digits', parseBody) ?? '0x',
    gas: args.parsed('gas', 'a whole number', parseAmount),
  }
}

const syntax = {
  name: 'send',
  switches: ['quote', 'wait'],
  options: ['origin', 'destination', 'recipient', 'body', 'gas', 'max-fee', 'timeout', 'url'],
}

export const main = command(syntax, USAGE, async (args) => {
  const timeoutMs = args.timeoutMs(TIMEOUT_MS)
  const maxFee = args.parsed('max-fee', 'a whole number of wei or lamports', parseAmount)
  const config = await configOf(args)
  const relayer = args.has('wait') ? await clientOf(args) : undefined
  if (!args.has('quote')) refuseDryRun(config)
  const session = await openSession(config, { keys: !args.has('quote') })
  const origin = chainOption(args, 'origin', session) ?? args.missing('origin')
  const draft = draftOf(args, session)
  await session.use(origin)
  if (args.has('wait')) await session.use(session.network.find(draft.destination) ?? origin)
  const signer = args.has('quote') ? undefined : session.signer(origin)

  const quote = await session.hyperlaneOn(origin).quoteDispatch(draft, signer)
  if (!quote.ok) throw new StartError([`The mailbox of ${origin.name} gives no quote: ${quote.problem}.`])
  const { ids } = origin
  const fee = `${quote.fee}`
  const token = quote.token ?? { ...origin.config.nativeToken, unit: ids.unit }
  const feeLines = labelled(
    'Fee',
    `${amount(quote.fee, token)} (${fee} ${token.unit}), besides the transaction’s gas`,
  )
  if (!signer) {
    report(args, { fee }, () => feeLines)
    return Exit.ok
  }
  if (maxFee !== undefined && quote.fee > maxFee)
    throw new StartError([`The fee is ${fee} ${token.unit}, which is above --max-fee. Nothing was sent.`])

  const onSent = (hash: Hex): void => note(`Sent ${ids.showTransaction(hash)} on ${origin.name}.`)
  const record = await dispatch({ chain: origin, log: session.log, from: signer, timeoutMs, onSent }, quote)
  const { id, block, nonce } = record.message
  const transaction = ids.showTransaction(record.message.transaction)
  const sent = { fee, id, nonce, transaction, block }
  if (!relayer) {
    report(args, sent, () => [
      ...feeLines,
      ...labelled('Message', id),
      ...labelled('Dispatch', `${transaction}, block ${block} of ${origin.name}`),
    ])
    return Exit.ok
  }
  note(`Waiting for the delivery of ${id}.`)
  const hasArrived = await awaitDelivery(record, timeoutMs, session)
  // The chains alone would judge it by this command's key and rules, which need not be the relayer's.
  const [relayed] = hasArrived ? [] : await relayer.explain(id).catch(() => [])
  const explanation = relayed ?? (await explainFromChains([record], origin, session))[0]
  report(args, { ...sent, explanation }, () => [
    ...feeLines,
    ...(explanation ? explanationLines(explanation, systemClock.now()) : []),
  ])
  return explanation?.state === 'delivered' || explanation?.state === 'final' ? Exit.ok : Exit.notDelivered
})
