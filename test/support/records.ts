/** Waits until Ferry's API shows a message in this state, and with this reason if one is given. */
export function reaches(ferry, { id }, state, reason = undefined) {
  return ferry.waitFor(`message ${id} to be ${state} ${reason ?? ''}`, async () => {
    const { body } = await ferry.get(`/v1/messages/${id}?live=false`)
    return body.state === state && (reason === undefined || body.reason === reason) && body
  })
}
