import { runFerry } from '@ferry/devnet'
import { beforeAll, describe, expect, test } from 'vitest'
import { fieldsOf, missing, RELEASES } from './releases.ts'

/** They take settings as flags, so they refuse no flag. settings.test.ts covers them. */
const TAKE_ONLY_SETTINGS = ['run', 'config']
const UNKNOWN_FLAG = '--no-such-flag'

const listed = (help) => [...help.matchAll(/^ {2}([a-z][\w-]*) {2,}/gm)].map(([, name]) => name)

/** The flags of a help text's usage lines and list of options, each with a value if it takes one. */
function flagsIn(help) {
  const usage = help.split('\n\n')[0]
  const options = help.match(/^ {2}--\S+( <)?/gm) ?? []
  const flags = [...`${usage}\n${options.join('\n')}`.matchAll(/(--[a-z][\w-]*)( <)?/g)]
  const takesValue = new Map()
  for (const [, flag, value] of flags) takesValue.set(flag, takesValue.get(flag) || value !== undefined)
  return [...takesValue].flatMap(([flag, hasValue]) => (hasValue ? [flag, '1'] : [flag]))
}

describe.each(RELEASES)('the command line of $name', ({ entry }) => {
  const released = async (...args) => (await runFerry(args, {}, { entry })).stdout
  const today = async (...args) => (await runFerry(args)).stdout
  let commands

  beforeAll(async () => {
    commands = listed(await released('--help'))
  })

  test('every command is still listed', async () => {
    expect(missing(commands, listed(await today('--help')))).toEqual([])
    expect(await today('--version')).toMatch(/^\d+\.\d+\.\d+/)
  })

  test('every flag is still accepted', async () => {
    const check = async (command) => {
      const flags = flagsIn(await released(command, '--help'))
      expect(flags, command).toContain('--json')
      // A command stops at the first flag that it does not know, before it does anything.
      const { code, stderr } = await runFerry([command, ...flags, UNKNOWN_FLAG])
      expect({ command, code, stderr }).toEqual({
        command,
        code: 2,
        stderr: expect.stringContaining(UNKNOWN_FLAG),
      })
    }
    await Promise.all(commands.filter((command) => !TAKE_ONLY_SETTINGS.includes(command)).map(check))
  })

  test('decode still has every format, and the fields of its reply', async () => {
    const formats = [await released('decode', '--help'), await today('decode', '--help')].map(listed)
    expect(missing(...formats)).toEqual([])
    const args = ['decode', '--json', '--as', 'hyperlane-message', `0x03${'01'.repeat(140)}`]
    const replies = [await released(...args), await today(...args)]
    expect(missing(...replies.map((reply) => fieldsOf(JSON.parse(reply))))).toEqual([])
  })
})
