import { renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { tempFolder } from './cleanup.ts'

const PRELOAD = `
const { readFileSync } = require('node:fs')
let offsetMs
const read = () => { offsetMs = Number(readFileSync(__dirname + '/offset', 'utf8')) }
read()
setInterval(read, 100).unref()
const trueNow = Date.now
Date.now = () => trueNow() + offsetMs
globalThis.Date = new Proxy(Date, {
  construct: (target, args, made) => Reflect.construct(target, args.length > 0 ? args : [Date.now()], made),
})`

/** A wall clock that can be stepped, for the Node processes that are started with its `nodeArgs`. */
export class WallClock {
  readonly nodeArgs: readonly string[]
  private readonly folder = tempFolder('clock')

  constructor() {
    const preload = join(this.folder, 'preload.cjs')
    writeFileSync(preload, PRELOAD)
    this.nodeArgs = ['--require', preload]
    this.setOffset(0)
  }

  /** Each process sees it within 100 ms. */
  setOffset(ms: number): void {
    const draft = join(this.folder, 'draft')
    writeFileSync(draft, `${ms}`)
    renameSync(draft, join(this.folder, 'offset'))
  }
}
