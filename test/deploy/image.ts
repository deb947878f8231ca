import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, readdirSync } from 'node:fs'
import { basename, dirname, join, relative } from 'node:path'
import dockerignore from '@balena/dockerignore'
import { REPOSITORY_ROOT, tempFolder } from '@ferry/devnet'
import { DockerfileParser } from 'dockerfile-ast'
import { npm } from '../install/checkout.ts'
import { readText } from './files.ts'

const ignored = dockerignore().add(readText('.dockerignore'))
export const isInContext = (path) => !ignored.ignores(path)

function copyContext(target) {
  // Docker looks inside an ignored folder for exceptions, and test/ has one.
  const filter = (source) => {
    const path = relative(REPOSITORY_ROOT, source)
    return path === '' || path === 'test' || isInContext(path)
  }
  cpSync(REPOSITORY_ROOT, target, { recursive: true, filter })
}

function copyOne(pattern, target) {
  const suffix = basename(pattern).replace('*', '')
  const matches = readdirSync(dirname(pattern)).filter((name) => name.endsWith(suffix))
  if (matches.length !== 1) throw new Error(`${pattern} must match one file, and matches ${matches.length}.`)
  cpSync(join(dirname(pattern), matches[0]), target)
}

async function run(line, cwd) {
  for (const [command, ...args] of line.split('&&').map((part) => part.trim().split(/\s+/))) {
    if (command === 'npm') await npm(args, cwd)
    else execFileSync(command, args, { cwd })
  }
}

/**
 * Carries out the Dockerfile on this machine, with a folder for each stage's root and no base image. It leaves
 * out the step that runs apt-get. Returns the last stage: its root, its folder, and what it declares.
 */
export async function buildWithoutDocker() {
  const roots = {}
  let stage
  for (const instruction of DockerfileParser.parse(readText('Dockerfile')).getInstructions()) {
    const keyword = instruction.getKeyword()
    const words = instruction.getArguments().map((argument) => argument.getValue())
    const text = words.join(' ')
    if (keyword === 'FROM') {
      stage = { root: tempFolder('stage') }
      roots[instruction.getBuildStage()] = stage.root
    } else if (keyword === 'WORKDIR') {
      stage.cwd = join(stage.root, text)
      mkdirSync(stage.cwd, { recursive: true })
    } else if (keyword === 'COPY') {
      const from = instruction.getFromFlag()?.getValue()
      if (from) copyOne(join(roots[from], words[0]), join(stage.cwd, words[1]))
      else if (text === '. .') copyContext(stage.cwd)
      else throw new Error(`This test cannot carry out COPY ${text}.`)
    } else if (keyword === 'RUN') {
      if (!text.startsWith('apt-get ')) await run(text, stage.cwd)
    } else stage[keyword] = text
  }
  return stage
}
