import { expect, onTestFinished, test } from 'vitest'
import { reservePort } from '../process/ports.ts'
import { BucketServer } from './bucket.ts'

test('a cached folder repeats its first answer for a URL, in either API, and not for a new URL', async () => {
  const server = new BucketServer(await reservePort())
  await server.start()
  onTestFinished(() => server.stop())
  let index = '1'
  server.mount('b/x', () => index, { cached: true })
  const read = (paths) => Promise.all(paths.map(async (path) => (await fetch(server.url + path)).text()))
  const paths = ['/b/x/index', '/storage/v1/b/b/o/x%2Findex?alt=media']
  expect(await read(paths)).toEqual(['1', '1'])
  index = '2'
  expect(await read([...paths, `${paths[1]}&fresh=1`])).toEqual(['1', '1', '2'])
})
