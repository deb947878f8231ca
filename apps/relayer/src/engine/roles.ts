import type { Config } from '../config/types.ts'

/** Workers and submitters decide what is sent, so only they need the keys and speak for the rules. */
export const takesPartInSending = ({ roles }: Pick<Config, 'roles'>): boolean =>
  roles.includes('worker') || roles.includes('submitter')
