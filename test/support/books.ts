const AMOUNTS = ['messages', 'paid', 'spent', 'wasted', 'estimated']

/** What `/v1/costs` has booked on a destination, summed over its rows. An older release has no `estimated`. */
export async function booked(ferry, { name }) {
  const rows = (await ferry.get('/v1/costs')).body.rows.filter(({ destination }) => destination === name)
  const total = (column) => rows.reduce((sum, row) => sum + BigInt(row[column] ?? 0), 0n)
  return Object.fromEntries(AMOUNTS.map((column) => [column, total(column)]))
}

export async function chainStatus(ferry, chain) {
  return (await ferry.get('/v1/status')).body.chains.find(({ name }) => name === chain.name)
}

/** The count that `spendLimit.perDay` is held against. */
export async function spentToday(ferry, chain) {
  return BigInt((await chainStatus(ferry, chain)).spend.today)
}

/** Returns a function that gives the fall in these keys' balances since now. */
export async function watchBalance(chain, ...keys) {
  const total = async () =>
    (await Promise.all(keys.map((key) => chain.balance(key)))).reduce((sum, balance) => sum + balance, 0n)
  const before = await total()
  return async () => before - (await total())
}
