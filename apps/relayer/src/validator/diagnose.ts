// The checks of `ferry doctor` for a validator. They write nothing and send nothing.
import { parseLatestIndexFile } from '@ferry/codec'
import { openFiles, parseLocation } from '@ferry/ism'
import { frontierRoot } from '@ferry/merkle'
import { type Diagnosis, guarded, ok, problem, warning } from '../core/diagnosis.ts'
import { diagnoseIndexing } from '../engine/indexing/diagnose.ts'
import { diagnoseIdleChain } from '../engine/indexing/idle-chain.ts'
import { StartError } from '../support/exit.ts'
import { amount } from '../support/format.ts'
import { errorText } from '../support/text.ts'
import { noPayer } from './announcer.ts'
import { checkOrigin, refuseOthersStorage, refuseReorgFlag, type Setup } from './setup.ts'
import { isSame, type Tree } from './trees.ts'

const failure = (check: string, error: unknown): Diagnosis[] =>
  (error instanceof StartError ? error.problems : [errorText(error)]).map((detail) => problem(check, detail))

/** Each voter on its own: a quorum hides one that is dead until the day it is needed. */
async function checkVoters({ voters, config }: Setup, tree: Tree): Promise<Diagnosis[]> {
  const { all, quorum } = voters
  const key = `chains.${config.chain.name}.additionalQuorumRpcUrls`
  const faults = await Promise.all(
    all.map(async (voter) => {
      const own = await voter.frontier(Math.max(0, tree.block)).catch(errorText)
      if (typeof own === 'string')
        return warning('quorum', `${voter.name} cannot vote: ${own}.`, 'Correct or replace it.')
      const differs = own?.count === tree.count && !isSame(own, tree)
      return differs
        ? warning('quorum', `${voter.name} reports another root than the rest.`, 'Replace it.')
        : []
    }),
  )
  const agreed = `The hook has ${tree.count} leaves at final block ${tree.block}`
  const summary =
    all.length > quorum
      ? ok('quorum', `${agreed}, by ${quorum} of ${all.length} endpoints.`)
      : warning(
          'quorum',
          `${agreed}. ${all.length === 1 ? 'One endpoint alone decides what is signed' : 'Signing stops while either endpoint is down'}.`,
          `On a chain that holds value, make it three with ${key}.`,
        )
  return [summary, ...faults.flat()]
}

async function checkAnnouncement({
  driver,
  contracts,
  signer,
  location,
  config,
  env,
}: Setup): Promise<Diagnosis[]> {
  const listed = await contracts.storageLocations(signer.address)
  if (!listed.ok)
    return [problem('announce', `${listed.problem}.`, `Check chains.${driver.name}.validatorAnnounce.`)]
  if (listed.value.at(-1) === location)
    return [ok('announce', `${signer.address} has announced ${location}.`)]
  if (listed.value.includes(location))
    return [
      problem(
        'announce',
        `Relayers prefer a location that it announced after ${location}.`,
        'Use that one, or a new folder.',
      ),
    ]
  const unlisted = `${signer.address} has not announced ${location}`
  if (config.skipAnnounce)
    return [warning('announce', `${unlisted}, and skipAnnounce is set.`, 'Announce it, or remove that.')]
  await driver.openSigners(env)
  const payer = driver.signers[0]?.address
  if (!payer) return [problem('announce', `${unlisted}.`, noPayer(driver))]
  const [shown, balance] = [driver.ids.showAccount(payer), await driver.balance(payer)]
  return balance > 0n
    ? [
        ok(
          'announce',
          `${unlisted} yet. ${shown} will pay for that, and has ${amount(balance, config.chain.nativeToken)}.`,
        ),
      ]
    : [problem('announce', `${unlisted}, and its payer has no funds.`, `Fund ${shown} on ${driver.name}.`)]
}

/** Reads the latest index as a relayer does, with no credentials. */
async function checkStrangers(
  { location, env, config }: Setup,
  latest: string | undefined,
): Promise<Diagnosis> {
  const layout = parseLocation(location, { allowLocal: true, env })
  if (typeof layout === 'string')
    return problem('public', `Relayers refuse ${location}: ${layout}.`, 'Correct checkpointSyncer.')
  if (layout.via === 'disk')
    return warning(
      'public',
      `Only a relayer that has ${location} on its own disk can read it, with allowLocalCheckpointSyncers.`,
      'For other relayers, use s3 or gcs.',
    )
  const files = openFiles(layout.via)
  const file = await files.read(layout.latestIndex).finally(() => files.close())
  if (file.outcome === 'found') return ok('public', `Strangers can read ${location}.`)
  const fix =
    config.syncer.type === 's3'
      ? 'Give everyone s3:GetObject and s3:ListBucket in the bucket’s policy.'
      : 'Give allUsers the Storage Object Viewer role on the bucket.'
  if (file.outcome === 'failed')
    return problem('public', `Strangers cannot read ${location}: ${file.detail}.`, fix)
  if (latest !== undefined) return problem('public', `Strangers are refused the files in ${location}.`, fix)
  return file.denied
    ? warning('public', `${location} has no checkpoint yet, and refuses strangers. It may be private.`, fix)
    : warning(
        'public',
        `${location} has no checkpoint for strangers to read yet.`,
        'Run this again once it has.',
      )
}

async function checkStorage(setup: Setup, tree: Tree | undefined): Promise<Diagnosis[]> {
  const { storage, names, location, claims } = setup
  await refuseReorgFlag(setup)
  await refuseOthersStorage(setup)
  await claims.load()
  const latest = await storage.read(names.latestIndex)
  const stored = latest === undefined ? 0 : parseLatestIndexFile(latest) + 1
  const progress = (): Diagnosis => {
    const other =
      tree && claims.anchors.find((anchor) => anchor.count === tree.count && !isSame(anchor, tree))
    if (other)
      return problem(
        'storage',
        `At index ${other.count - 1}, ${other.keptIn} binds this key to root ${frontierRoot(other)}, and the chain has another.`,
        'Check the RPCs. After a reorg or on a new chain, use a new key, db and storage.',
      )
    const holds = `${location} can be read, and ${stored > 0 ? `its latest index is ${stored - 1}` : 'has no checkpoint'}`
    if (!tree || tree.count === stored) return ok('storage', `${holds}.`)
    const fix =
      tree.count > stored ? 'Start ferry validator, or read its log.' : 'Check that the RPCs are in sync.'
    return warning('storage', `${holds}. The hook has ${tree.count} final leaves.`, fix)
  }
  return [progress(), await checkStrangers(setup, latest)]
}

export async function diagnoseValidator(setup: Setup): Promise<Diagnosis[]> {
  const { driver, voters, signer } = setup
  const diagnoses = [ok('key', `It signs as ${signer.address}.`), ...(await driver.doctor.endpoints())]
  const unfit = await checkOrigin(setup).then(
    () => [],
    (error: unknown) => failure('contracts', error),
  )
  diagnoses.push(...unfit)
  let tree: Tree | undefined
  if (unfit.length === 0) {
    tree = await voters.vote().catch((error: unknown) => void diagnoses.push(...failure('quorum', error)))
    const checks = await Promise.all([
      tree ? guarded('quorum', checkVoters(setup, tree)) : [],
      guarded('logs', diagnoseIndexing(driver)),
      guarded('finality', diagnoseIdleChain(driver)),
      guarded('announce', checkAnnouncement(setup)),
    ])
    diagnoses.push(...checks.flat())
  }
  return [
    ...diagnoses,
    ...(await checkStorage(setup, tree).catch((error: unknown) => failure('storage', error))),
  ]
}
