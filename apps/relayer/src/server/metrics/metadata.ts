import { ModuleType } from '@ferry/ism'
import type { Instruments } from './instruments.ts'
import type { IsmBuild } from './ism-builds.ts'

const LABELS = ['app_context', 'origin', 'remote', 'status'] as const

/** The kinds that the Rust relayer counts. It has no weighted multisigs, so those go with their plain kin. */
const ISM_TYPES = new Map<number | undefined, string>([
  [ModuleType.messageIdMultisig, 'message_id_multisig'],
  [ModuleType.weightedMessageIdMultisig, 'message_id_multisig'],
  [ModuleType.merkleRootMultisig, 'merkle_root_multisig'],
  [ModuleType.weightedMerkleRootMultisig, 'merkle_root_multisig'],
  [ModuleType.ccipRead, 'ccip_read'],
])

const statusOf = (succeeded: boolean): string => (succeeded ? 'success' : 'failure')

/** Returns the listener that counts builds. */
export function metadataMetrics(define: Instruments): (build: IsmBuild) => void {
  const count = define.counter({
    name: 'hyperlane_metadata_build_count',
    labels: LABELS,
    help: "Attempts to build a message's metadata. One that ends in a wait is a failure.",
  })
  const duration = define.counter({
    name: 'hyperlane_metadata_build_duration',
    labels: LABELS,
    help: 'Seconds that those attempts took, with the reads before them.',
  })
  const isms = define.counter({
    name: 'hyperlane_ism_build_count',
    labels: [...LABELS, 'ism_type'],
    help: 'Multisig and CCIP-read ISMs that those attempts asked.',
  })
  return ({ origin, destination: remote, app, ismApp, nodes, succeeded, seconds }) => {
    const labels = { app_context: app, origin, remote, status: statusOf(succeeded) }
    count(labels, 1)
    duration(labels, seconds)
    for (const { moduleType, status } of nodes) {
      const ism_type = ISM_TYPES.get(moduleType)
      if (ism_type && status !== 'not-asked')
        isms({ app_context: ismApp, origin, remote, status: statusOf(status === 'ready'), ism_type }, 1)
    }
  }
}
