import { expect, test } from 'vitest'
import { tablesOf } from './call.ts'

test.each([
  [{ lookupTables: ['a', 'b'] }, ['a', 'b']],
  [{ lookupTable: 'a' }, ['a']],
  [{}, []],
])('a call that was stored with %j has the tables %j', (extra, tables) => {
  expect(tablesOf({ extra })).toEqual(tables)
})
