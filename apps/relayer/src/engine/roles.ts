import type { Config } from '../config/types.ts'

/** Workers and submitters decide what is sent, so only they speak for the rules. */
export const takesPartInSending = ({ roles }: Pick<Config, 'roles'>): boolean =>
  roles.includes('worker') || roles.includes('submitter')

/** A dry run opens no key, even if one is configured. */
export const opensKeys = (config: Pick<Config, 'roles' | 'dryRun'>): boolean =>
  takesPartInSending(config) && !config.dryRun

export const holdsLeases = ({ roles }: Pick<Config, 'roles'>): boolean =>
  roles.includes('indexer') || roles.includes('submitter')
