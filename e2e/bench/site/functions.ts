import type { Row } from '../rows.js'

type Context = { queryKey: readonly unknown[] }

/** For the key `['rows', count]`. */
export async function fetchRows({ queryKey }: Context): Promise<Row[]> {
  return (await fetch(`/rows/${queryKey[1]}`)).json()
}

/** For the key `['item', id]`. It asks no server, so all that is timed is the cache. */
export async function fetchItem({ queryKey }: Context): Promise<{ id: unknown }> {
  return { id: queryKey[1] }
}
