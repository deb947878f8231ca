export { tempFolder } from './cleanup.ts'
