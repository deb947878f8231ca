import { randomUUID } from 'node:crypto'
import { account, mergeSettings } from '@ferry/devnet'
import { expect } from 'vitest'
import { hasSigned } from '../validator/helpers.ts'
import { forEachKind, PAID_GAS, SUBJECT } from './trial.ts'

forEachKind((check) => {
  check(
    'ferry validator announces itself, and signs old and new messages that Ferry delivers',
    async (trial) => {
      const { devnet, chain, context } = trial
      const signer = account(randomUUID())
      const recipient = await devnet.alpha.deployRecipient(
        await devnet.alpha.deployMultisigIsm('messageId', [signer], 1),
      )
      const old = await chain.dispatch(recipient, PAID_GAS)

      const entry = mergeSettings(chain.entry, { rpcUrls: [{ http: chain.url }], signer: trial.key.signer })
      const validator = await devnet.startFerryValidator({
        origin: { name: SUBJECT },
        signer,
        config: { interval: 0.5, chains: { [SUBJECT]: entry } },
        ready: false,
      })
      context.onTestFinished(() => validator.killGroup())
      await trial.until(
        'it to be announced',
        async () => (await validator.get('/readyz')).status === 200,
        () => validator.tail(),
      )
      const fresh = await chain.dispatch(recipient, PAID_GAS)
      await hasSigned(validator, 1)

      await trial.start({ config: { allowLocalCheckpointSyncers: true } })
      await trial.deliveredBack([old, fresh])
      expect(await chain.paidBy(trial.key)).toHaveLength(1)
    },
  )
})
