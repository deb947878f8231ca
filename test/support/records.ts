/** Waits until Ferry's API shows a message in this state, and with this reason if one is given. */
export function reaches(ferry, { id }, state, reason = undefined) {
  return ferry.waitFor(`message ${id} to be ${state} ${reason ?? ''}`, async () => {
    const { body } = await ferry.get(`/v1/messages/${id}?live=false`)
    return body.state === state && (reason === undefined || body.reason === reason) && body
  })
}

/** Whether Redis holds a message's record in the form that it has at rest. */
export const isPacked = async (redis, { id }) => (await redis.command('type', `{ferry}:m:${id}`)) === 'string'
