import type { InfiniteData, QueryKey } from '@tanstack/query-core'

/** What the fake server returns. Its parts change at different rates, to exercise sharing. */
export interface Item {
  n: number
  slow: { half: number }
  fixed: { list: number[] }
}

export type Data = Item | Item[] | InfiniteData<Item, number>

export const PLAIN_KEYS = [['todos'], ['todos', 1], ['todos', { page: 1, tag: 'a' }], ['user']]
export const INFINITE_KEYS = [['feed'], ['feed', 1]]
export const STREAM_KEYS = [['stream']]

export const isInfiniteKey = (key: QueryKey): boolean => key[0] === 'feed'
export const isStreamKey = (key: QueryKey): boolean => key[0] === 'stream'

export function item(n: number): Item {
  return { n, slow: { half: Math.floor(n / 2) }, fixed: { list: [1, 2] } }
}

/** Data of the shape that the key's query function gives. */
export function dataFor(key: QueryKey, n: number): Data {
  if (isStreamKey(key)) return [item(n)]
  return isInfiniteKey(key) ? { pages: [item(n), item(n + 1)], pageParams: [0, 1] } : item(n)
}

/** The number that data of any shape ends with. */
export function numberOf(data: Data | number | undefined): number {
  if (typeof data !== 'object') return data ?? 0
  if (Array.isArray(data)) return numberOf(data.at(-1))
  return 'pages' in data ? numberOf(data.pages) : data.n
}

/** A deep copy with 100 added to its last item. */
export function edited(data: Data): Data {
  if (Array.isArray(data)) return data.map(({ n }, i) => item(i === data.length - 1 ? n + 100 : n))
  if (!('pages' in data)) return item(data.n + 100)
  return { pages: edited(data.pages) as Item[], pageParams: [...data.pageParams] }
}
