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

export const QueryClientContext = /* @__PURE__ */ createContext<QueryClient | undefined>(undefined)

export interface QueryClientProviderProps {
  client: QueryClient
  children?: ReactNode
}

/** Gives `client` to the hooks below it, and keeps it informed of focus and network changes. */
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
