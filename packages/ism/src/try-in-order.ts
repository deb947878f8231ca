import { within } from '@ferry/io/timing'

/**
 * Tries the options in order until an outcome is good. When an attempt has not ended after `hedgeMs`, the
 * next one starts, and either may still succeed. Returns the outcomes that arrived, in the options' order.
 */
export async function tryInOrder<Option, Outcome>(
  options: readonly Option[],
  attempt: (option: Option) => Promise<Outcome>,
  isGood: (outcome: Outcome) => boolean,
  hedgeMs: number,
): Promise<Outcome[]> {
  if (options.length === 1) return [await attempt(options[0] as Option)]
  const outcomes: Outcome[] = []
  const running: Promise<void>[] = []
  let announceGood = (): void => {}
  const good = new Promise<void>((resolve) => {
    announceGood = resolve
  })
  for (const [position, option] of options.entries()) {
    const run = attempt(option).then((outcome) => {
      outcomes[position] = outcome
      if (isGood(outcome)) announceGood()
    })
    running.push(run)
    await within(Promise.race([run, good]), hedgeMs)
    if (outcomes.some(isGood)) break
  }
  await Promise.race([Promise.all(running), good])
  return Object.values(outcomes)
}
