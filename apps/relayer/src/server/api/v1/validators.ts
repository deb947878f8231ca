import type { Hex } from '@ferry/codec'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { UsedValidatorSet } from '../../../core/validator-set.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { judgeQuorum, QUORUM_STATES } from '../../../protocols/hyperlane/validators/quorum.ts'
import { groupBy } from '../../../support/collections.ts'
import type { App } from '../app.ts'
import { replies } from '../openapi.ts'
import { type OriginCheck, ValidatorChecks } from './validator-checks.ts'
import { type OriginReport, type SetReport, ValidatorsReport } from './validator-types.ts'

type Parts = Pick<EngineParts, 'store' | 'network' | 'protocols'>

/** Many ISMs have the same validators and threshold, and those are reported once. */
const identityOf = ({ threshold, members }: UsedValidatorSet): string =>
  `${threshold} ${members.map(({ address, weight }) => `${address}:${weight}`).sort()}`

function setReport(same: readonly UsedValidatorSet[], check: OriginCheck, { network }: Parts): SetReport {
  const { threshold, members } = same[0] as UsedValidatorSet
  const validators = members
    .map((member) => ({
      ...member,
      ...(check.validators[member.address] ?? { state: 'not-asked' as const }),
    }))
    .sort((a, b) => a.address.localeCompare(b.address))
  const uses = new Map(
    same.map(({ destination, scope, app }) => [
      `${scope} ${app} ${destination}`,
      { destination: network.nameOf(destination), scope, app },
    ]),
  )
  return {
    threshold,
    quorum: judgeQuorum(validators, BigInt(threshold)),
    uses: [...uses].sort(([a], [b]) => a.localeCompare(b)).map(([, use]) => use),
    usedAt: Math.max(...same.map(({ usedAt }) => usedAt)),
    validators,
  }
}

const isStrangers = ({ uses }: SetReport): boolean => uses.every(({ scope }) => scope === 'other')

const rankOf = (set: SetReport): number =>
  QUORUM_STATES.indexOf(set.quorum.state) + (isStrangers(set) ? QUORUM_STATES.length : 0)

export const addressesIn = (sets: readonly UsedValidatorSet[]): Hex[] => [
  ...new Set(sets.flatMap(({ members }) => members.map(({ address }) => address))),
]

/** Of one origin's sets, worst first. */
export function setReports(sets: readonly UsedValidatorSet[], check: OriginCheck, parts: Parts): SetReport[] {
  return [...groupBy(sets, identityOf)]
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([, same]) => setReport(same, check, parts))
    .sort((a, b) => rankOf(a) - rankOf(b))
}

export const isFaulty = ({ state }: SetReport['validators'][number]): boolean =>
  state !== 'current' && state !== 'signing' && state !== 'not-asked'

/** One key often signs for many origins, and is one fault. Anyone can make a set of broken validators, so those do not count. */
export function faultyValidators(origins: readonly OriginReport[]): string[] {
  const faulty = origins
    .flatMap(({ sets }) => sets.filter((set) => !isStrangers(set)))
    .flatMap(({ validators }) => validators)
    .filter(isFaulty)
  return [...new Set(faulty.map(({ address }) => address))].sort()
}

export function validatorRoutes(app: App, parts: Parts): void {
  const { store, network } = parts
  const checks = new ValidatorChecks(parts)

  async function originReport(chain: ChainDriver, sets: readonly UsedValidatorSet[]): Promise<OriginReport> {
    const check = await checks.of(chain.config.domainId, addressesIn(sets))
    const reports = setReports(sets, check, parts)
    return { name: chain.name, treeSize: check.treeSize, checkedAt: check.checkedAt, sets: reports }
  }

  const summary = 'The validator sets that messages have needed, and how far each member has signed'
  app.get(
    '/v1/validators',
    { schema: { summary, tags: ['Status'], response: replies(ValidatorsReport) } },
    async () => {
      const byOrigin = groupBy(await store.validatorSets.list(), ({ origin }) => origin)
      const origins = network.chains.flatMap((chain) => {
        const sets = byOrigin.get(chain.config.domainId)
        return sets ? [originReport(chain, sets)] : []
      })
      const reports = await Promise.all(origins)
      return { origins: reports, faulty: faultyValidators(reports) }
    },
  )
}
