import { commaList, list, optional, required, section, withDefault } from '../reading/field.ts'
import { boolean, chainName, decimal, integer, matching, oneOf, text } from '../reading/values.ts'
import { endpoint, rpcUrl } from './chain.ts'
import { signer } from './signer.ts'

/** The top-level keys that only `ferry validator` reads. */
export const validatorFields = {
  originChainName: required(chainName, 'The one chain to sign for.'),
  validator: {
    ...required(signer, 'Signs the checkpoints. It is a secp256k1 key on every kind of chain.'),
    // The signer itself names the key that is missing.
    read: signer.read,
  },
  checkpointSyncer: section({
    type: required(oneOf(['localStorage', 's3', 'gcs']), 'Where checkpoints are written.'),
    path: optional(text, 'For `localStorage`: the folder.'),
    bucket: optional(matching('bucket name', /^[a-z0-9][\w.-]{0,221}$/i), 'For `s3` and `gcs`.'),
    region: optional(
      matching('region, such as us-east-1', /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/),
      'For `s3`.',
    ),
    folder: optional(
      matching('path in the bucket', /^(?!(.*\/)?\.\.?(\/|$))[\w.@=+-]+(\/[\w.@=+-]+)*\/?$/),
      'For `s3` and `gcs`.',
    ),
    serviceAccountKey: optional(text, 'For `gcs`: a key file. Absent means `GCS_SERVICE_ACCOUNT_KEY`.'),
    userSecrets: optional(text, "For `gcs`: a user's credentials file. Absent means `GCS_USER_SECRET`."),
    useApplicationDefault: withDefault(boolean, 'false', "For `gcs`: use Google's default credentials."),
    singleWriter: withDefault(
      boolean,
      'false',
      'Use a store that has no conditional writes. You must then see to it that only one copy runs.',
    ),
  }),
  interval: optional(
    decimal(0.001, 86_400),
    "Seconds between looks at the chain. Absent means the chain's `index.interval`, or 2.",
  ),
  allowPublicRpcs: withDefault(boolean, 'false', 'Trust built-in RPCs, and those marked `public`.'),
  maxSignConcurrency: withDefault(
    integer(1, 1_000),
    '50',
    'How many checkpoints are signed and stored at once.',
  ),
  skipAnnounce: withDefault(boolean, 'false', 'Send no announcement. The file is still written.'),
}

/** The keys of `chains.NAME` that only `ferry validator` reads. */
export const validatorChainFields = {
  additionalQuorumRpcUrls: optional(
    list(endpoint),
    "Endpoints that vote on the root beside the chain's own, and are asked for nothing else.",
  ),
  customAdditionalQuorumRpcUrls: optional(commaList(rpcUrl), 'Replaces `additionalQuorumRpcUrls`.'),
}
