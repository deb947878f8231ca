// Outside programs that tests run against. A copy on the PATH is used; otherwise one is put in .tools/bin.
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { TOOLS } from './project.js'
import { announce, isOnPath, run, StepError } from './shell.js'

/** Each program, and the `module@version` that `go install` builds it from. */
const MODULES = {
  geth: 'github.com/ethereum/go-ethereum/cmd/geth@v1.17.10',
  helm: 'helm.sh/helm/v4/cmd/helm@v4.3.2',
}

/** Those that conda-forge has built already, which saves minutes where micromamba is installed. */
const CONDA_PACKAGES = { helm: 'kubernetes-helm=4' }

export const ALL_GO_PROGRAMS = Object.keys(MODULES)

const FOLDER = join(TOOLS, 'bin')
// Leaving out debug information shortens the build, and leaving out cgo spares it a C compiler.
const FLAGS = ['-gcflags=all=-dwarf=false', '-ldflags=-s -w']
const ENVIRONMENT = { GOBIN: FOLDER, CGO_ENABLED: '0' }

/** False when it cannot be had that way, and must be built. */
async function copyFromCondaForge(program) {
  const spec = CONDA_PACKAGES[program]
  if (!spec || !isOnPath('micromamba')) return false
  announce(`Installing ${program} from conda-forge`)
  const prefix = join(TOOLS, 'conda')
  try {
    await run('micromamba', ['create', '-qy', '-p', prefix, '--override-channels', '-c', 'conda-forge', spec])
    mkdirSync(FOLDER, { recursive: true })
    copyFileSync(join(prefix, 'bin', program), join(FOLDER, program))
    return true
  } catch (error) {
    // An exit code above 128 is a signal, which must end the whole command.
    if (!(error instanceof StepError) || error.exitCode > 128) throw error
    return false
  } finally {
    rmSync(prefix, { recursive: true, force: true })
  }
}

async function buildWithGo(program) {
  if (!isOnPath('go')) {
    throw new StepError(
      `Put ${program} on your PATH, or install Go (https://go.dev/dl) so that it can be built.`,
    )
  }
  announce(`Building ${program} with Go, which takes some minutes`)
  await run('go', ['install', ...FLAGS, MODULES[program]], { env: ENVIRONMENT })
}

export async function ensureGoProgram(program) {
  if (isOnPath(program)) return
  const module = MODULES[program]
  // Written last, so an interrupted build is done again.
  const receipt = join(FOLDER, `.${program}.built`)
  if (existsSync(receipt) && readFileSync(receipt, 'utf8') === module) return
  if (!(await copyFromCondaForge(program))) await buildWithGo(program)
  writeFileSync(receipt, module)
}
