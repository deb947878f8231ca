import type { ChainConfig, Config } from '../config/types.ts'

/** Workers and submitters decide what is sent, so only they speak for the rules. */
export const takesPartInSending = ({ roles }: Pick<Config, 'roles'>): boolean =>
  roles.includes('worker') || roles.includes('submitter')

/** A dry run opens no key, even if one is configured. */
export const opensKeys = (config: Pick<Config, 'roles' | 'dryRun'>): boolean =>
  takesPartInSending(config) && !config.dryRun

/** The chains that have no key, beside others that have. Messages are relayed from them, and wait on the way to them. */
export function originOnlyChains({ chains, dryRun }: Pick<Config, 'chains' | 'dryRun'>): ChainConfig[] {
  const keyless = chains.filter(({ signers }) => signers.length === 0)
  return dryRun || keyless.length === chains.length ? [] : keyless
}

export const holdsLeases = ({ roles }: Pick<Config, 'roles'>): boolean =>
  roles.includes('indexer') || roles.includes('submitter')
