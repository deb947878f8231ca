import { delimiter, join } from 'node:path'
import { REPOSITORY_ROOT } from '../paths.ts'

/** Finds the user's own copy of a program first, and then the one that `scripts/programs.js` built. */
export const PROGRAMS_PATH: string = [process.env.PATH, join(REPOSITORY_ROOT, '.tools/bin')].join(delimiter)
