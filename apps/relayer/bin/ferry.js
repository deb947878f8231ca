#!/usr/bin/env node
const main = new URL('../dist/main.js', import.meta.url)
const [major, minor] = process.versions.node.split('.').map(Number)

function refuse(problem) {
  console.error(problem)
  process.exit(1)
}

if (major < 20 || (major === 20 && minor < 19)) {
  refuse(`Ferry needs Node 20.19 or later, and this is ${process.version}.`)
}
if (!process.getBuiltinModule('node:fs').existsSync(main))
  refuse('Ferry is not built yet. Run `npm run build` in its checkout.')

await import(main.href)
