/** Waits until Ferry's API shows a message in this state, and with this reason if one is given. */
export function reaches(ferry, { id }, state, reason = undefined) {
  let seen
  const isReached = async () => {
    seen = (await ferry.get(`/v1/messages/${id}?live=false`)).body
    return seen.state === state && (reason === undefined || seen.reason === reason) && seen
  }
  return ferry.waitFor(`message ${id} to be ${state} ${reason ?? ''}`, isReached, {
    explain: () => `Last seen: ${JSON.stringify(seen)}\n${ferry.tail()}`,
  })
}

/** Whether Redis holds a message's record in the form that it has at rest. */
export const isPacked = async (redis, { id }) => (await redis.command('type', `{ferry}:m:${id}`)) === 'string'
