import { startDevnet } from '@ferry/devnet'
import { afterAll, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { openTerminal } from './terminal.ts'

const devnet = await startDevnet()
const { alpha, beta } = devnet
const terminal = await openTerminal(devnet)
const ferry = await devnet.startFerry()
afterAll(() => devnet.stop())

const run = (...args) => terminal.run([...args, '--url', ferry.url])
const json = (...args) => terminal.json([...args, '--url', ferry.url])
const UNKNOWN = `0x${'ab'.repeat(32)}`

test('a pause holds messages, and one that is parked meanwhile stays behind until it is unparked', async () => {
  expect(await json('pause', beta.domainId)).toMatchObject({ code: 0, chain: 'beta', paused: true })
  const [held, free] = await alpha.dispatchMany({ to: beta, count: 2 })
  await reaches(ferry, held, 'waiting', 'chain-paused')
  const { remedy } = await reaches(ferry, free, 'waiting', 'chain-paused')

  const [preview, unknown, none] = await Promise.all([
    run('park', '--destination', 'beta', '--state', 'waiting', '--preview'),
    run('park', UNKNOWN),
    run('unpark', '--all'),
  ])
  expect(preview).toMatchObject({ code: 0, stdout: 'It would park 2 messages.\n' })
  expect(unknown).toMatchObject({ code: 3, stdout: expect.stringContaining('No stored message') })
  expect(none).toMatchObject({ code: 3, stdout: 'No message matches.\n' })

  const list = JSON.stringify([{ messageId: held.id }])
  expect(await json('park', '--matching-list', list, '--note', 'under review')).toMatchObject({
    code: 0,
    changed: 1,
  })
  expect((await reaches(ferry, held, 'parked')).detail).toContain('under review')
  expect(await run('park', held.id)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('already parked'),
  })

  expect(await run(...remedy.match(/ferry (.*)\./)[1].split(' '))).toMatchObject({
    code: 0,
    stdout: 'beta is resumed.\n',
  })
  await devnet.waitForDelivery(free)
  expect(await beta.delivered(held.id)).toBe(false)
  expect(await run('unpark', '--reason', 'operator', '--note', 'cleared')).toMatchObject({
    code: 0,
    stdout: 'Unparked 1 message.\n',
  })
  await devnet.waitForDelivery(held)
  expect((await ferry.get('/v1/audit')).body.entries[0].request).toContain('cleared')
})

test('a deny rule skips what matches all its fields, until the command in the remedy removes it', async () => {
  const fields = ['--origin', 'alpha,7', '--recipient', beta.recipient.address, '--body-regex', '^7370616d']
  const { id, matchingList } = await json('deny', 'add', ...fields, '--note', 'spam\u001b[2J')
  expect(matchingList).toMatchObject([{ originDomain: [alpha.domainId, 7], bodyRegex: '^7370616d' }])
  const spam = await alpha.dispatch({ to: beta, body: 'spam' })
  const { remedy } = await reaches(ferry, spam, 'skipped', 'denied')
  await devnet.waitForDelivery(await alpha.dispatch({ to: beta, body: 'ham' }))

  const { stdout } = await run('deny', 'list')
  expect(stdout).toContain(id)
  expect(stdout).toContain('spam\\u{1b}[2J')
  expect((await run(...remedy.match(/ferry (.*)\./)[1].split(' '))).code).toBe(0)
  await devnet.waitForDelivery(spam)
})

test('bad input is named, and changes nothing', async () => {
  const cases = [
    [['pause'], 2, 'It needs one chain'],
    [['pause', 'gamma'], 3, 'Chain gamma is not relayed'],
    [['park'], 2, 'Give either message ids'],
    [['park', UNKNOWN, '--all'], 2, 'Give either message ids'],
    [['park', '--matching-list', '{'], 2, '--matching-list must be a JSON array'],
    [['park', '--all', '--note', 'x'.repeat(201)], 2, 'note'],
    [['deny', 'add'], 2, 'Give either fields'],
    [['deny', 'add', '--body-regex', ''], 2, '--body-regex needs a value'],
    [['deny', 'add', '--origin', 'gamma'], 2, 'one of alpha, beta'],
    [['deny', 'add', '--sender', '0x12'], 2, 'senderAddress must be'],
    [['deny', 'remove', 'abc'], 3, 'No deny rule has this id'],
  ]
  const audit = (await ferry.get('/v1/audit')).body
  for (const [args, code, problem] of cases)
    expect(await run(...args), `${args}`).toMatchObject({ code, stderr: expect.stringContaining(problem) })
  expect((await ferry.get('/v1/audit')).body).toEqual(audit)
  expect(await json('deny')).toMatchObject({ code: 0, rules: [] })
})
