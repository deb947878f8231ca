// Outside programs that tests run against. A copy on the PATH is used; otherwise Go builds one into .tools/bin.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { TOOLS } from './project.js'
import { announce, isOnPath, run, StepError } from './shell.js'

/** Each program, and the `module@version` that `go install` builds it from. */
const MODULES = {
  geth: 'github.com/ethereum/go-ethereum/cmd/geth@v1.17.10',
  helm: 'helm.sh/helm/v4/cmd/helm@v4.3.2',
}

export const ALL_GO_PROGRAMS = Object.keys(MODULES)

const FOLDER = join(TOOLS, 'bin')
// Leaving out debug information shortens the build, and leaving out cgo spares it a C compiler.
const FLAGS = ['-gcflags=all=-dwarf=false', '-ldflags=-s -w']
const ENVIRONMENT = { GOBIN: FOLDER, CGO_ENABLED: '0' }

export async function ensureGoProgram(program) {
  if (isOnPath(program)) return
  const module = MODULES[program]
  // Written last, so an interrupted build is done again.
  const receipt = join(FOLDER, `.${program}.built`)
  if (existsSync(receipt) && readFileSync(receipt, 'utf8') === module) return
  if (!isOnPath('go')) {
    throw new StepError(
      `Put ${program} on your PATH, or install Go (https://go.dev/dl) so that it can be built.`,
    )
  }
  announce(`Building ${program} with Go, which takes some minutes`)
  await run('go', ['install', ...FLAGS, module], { env: ENVIRONMENT })
  writeFileSync(receipt, module)
}
