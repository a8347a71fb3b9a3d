import type { QueryCache } from '../query/query-cache.js'

interface Watch {
  callbacks: Map<string, Set<() => void>>
  unsubscribe(): void
}

/** One listener for each cache, so that an event costs the same however many queries wait. */
const watches = new WeakMap<QueryCache, Watch>()

/** Calls back on each update of the query with this hash, if it has data. Returns how to stop. */
export function watchForData(cache: QueryCache, hash: string, callback: () => void): () => void {
  const { callbacks, unsubscribe } = watches.get(cache) ?? startWatch(cache)
  const forHash = callbacks.get(hash) ?? new Set()
  callbacks.set(hash, forHash.add(callback))
  return () => {
    if (!forHash.delete(callback) || forHash.size > 0) return
    callbacks.delete(hash)
    if (callbacks.size > 0) return
    watches.delete(cache)
    unsubscribe()
  }
}

function startWatch(cache: QueryCache): Watch {
  const callbacks: Watch['callbacks'] = new Map()
  const unsubscribe = cache.subscribe(({ type, query }) => {
    if (type !== 'updated' || query.state.data === undefined) return
    for (const callback of callbacks.get(query.queryHash) ?? []) callback()
  })
  const watch = { callbacks, unsubscribe }
  watches.set(cache, watch)
  return watch
}
