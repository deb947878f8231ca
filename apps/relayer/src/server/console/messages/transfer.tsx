import type { ComponentChildren, JSX } from 'preact'
import type { Transfer } from '../../../engine/explain/explanation.ts'
import { moved, shortened } from '../format.ts'
import { listHref } from '../navigation.ts'

/** Leads to every message in which the address is a wallet, the sender or the recipient. */
export function AccountLink({ address, short }: { address: string; short?: boolean }): JSX.Element {
  return (
    <a class="mono" href={listHref({ account: address })} title={`Messages of ${address}`}>
      {short ? shortened(address) : address}
    </a>
  )
}

/** "250 USDC from … to …". A symbol in a right-to-left script must not reorder the words around it. */
export function TransferLine({ transfer }: { transfer: Transfer | undefined }): ComponentChildren {
  if (!transfer) return undefined
  return (
    <p class="transfer">
      <strong>
        <bdi>{moved(transfer)}</bdi>
      </strong>
      {transfer.from && (
        <>
          {' from '}
          <AccountLink address={transfer.from} short />
        </>
      )}
      {' to '}
      <AccountLink address={transfer.to} short />
    </p>
  )
}
