import { expect, test } from 'vitest'
import { faultyValidators } from './validators.ts'

const origin = (scope, states) => ({
  sets: [{ uses: [{ scope }], validators: states.map((state, at) => ({ address: `0x0${at}`, state })) }],
})

test('a validator that stops for three origins is one fault', () => {
  const origins = ['behind', 'behind', 'unreachable'].map((state) =>
    origin('default', ['current', state, 'signing']),
  )
  expect(faultyValidators(origins)).toEqual(['0x01'])
})

test('a stranger’s set, and a validator that Ferry could not ask, are no fault', () => {
  expect(faultyValidators([origin('other', ['unannounced']), origin('app', ['not-asked'])])).toEqual([])
})
