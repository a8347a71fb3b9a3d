import type { Process } from '../../world/process.js'
import { fromQueryKey, isFeed, toQueryKey, type Key, type Setup } from './program.js'
import { PAGES, type Part, type Server } from './server.js'

interface Context {
  queryKey: readonly unknown[]
  meta: Record<string, unknown> | undefined
  signal: AbortSignal
  pageParam?: unknown
}

/** The same function serves as a closure and in the worker. */
export function queryFn(setup: Setup, server: Server, caller: Process) {
  return (context: Context): Promise<Part> => {
    const key = fromQueryKey(context.queryKey)
    const signal = setup[key]?.readsSignal ? context.signal : undefined
    const page = (context.pageParam as number | undefined) ?? 0
    return server.read({ key, page, signal, pageName: `${context.meta?.pageName}` }, caller)
  }
}

/** All but the function. */
export function queryOptions(setup: Setup, key: Key, pageName: string) {
  const { staleTime = 0, retry = 0, ignoresFocus = false } = setup[key] ?? {}
  return {
    queryKey: toQueryKey(key),
    meta: { pageName },
    staleTime,
    retry,
    refetchOnWindowFocus: !ignoresFocus,
    ...(isFeed(key) && {
      initialPageParam: 0,
      getNextPageParam: ({ page }: Part) => (page + 1 < PAGES ? page + 1 : undefined),
      maxPages: key === 'window' ? 2 : undefined,
    }),
  }
}
