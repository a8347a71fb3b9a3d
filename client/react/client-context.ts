'use client'

import {
  createContext,
  createElement,
  useContext,
  useEffect,
  type ReactElement,
  type ReactNode,
} from 'react'
import type { QueryClient } from '../index.js'

/** Holds the client of the nearest `QueryClientProvider`. */
export const QueryClientContext = /* @__PURE__ */ createContext<QueryClient | undefined>(undefined)

/** The props of `QueryClientProvider`. */
export interface QueryClientProviderProps {
  /** The client for the hooks below. They follow it if it changes. */
  client: QueryClient
  /** The components that may use the client. */
  children?: ReactNode
}

/**
 * Gives `client` to the hooks below it, and keeps it informed of focus and network changes.
 *
 * @example
 * <QueryClientProvider client={client}>
 *   <App />
 * </QueryClientProvider>
 */
export function QueryClientProvider({ client, children }: QueryClientProviderProps): ReactElement {
  useEffect(() => {
    client.mount()
    return () => client.unmount()
  }, [client])
  return createElement(QueryClientContext.Provider, { value: client }, children)
}

/** Returns `queryClient` if given, or else the nearest provider's client. */
export function useQueryClient(queryClient?: QueryClient): QueryClient {
  const provided = useContext(QueryClientContext)
  const client = queryClient ?? provided
  if (!client) {
    throw new Error('No QueryClient set: render a QueryClientProvider above, or pass a client.')
  }
  return client
}
