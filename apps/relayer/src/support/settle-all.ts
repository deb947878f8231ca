/** As `Promise.all`, but it fails only once every task has ended, so that none outlives its caller's turn. */
export async function settleAll(tasks: readonly Promise<unknown>[]): Promise<void> {
  const failure = (await Promise.allSettled(tasks)).find((result) => result.status === 'rejected')
  if (failure) throw failure.reason
}
