'use client'

import type { ReactNode } from 'react'
import { connect, environmentManager, QueryClient, QueryClientProvider } from 'tabquery/react'

function makeClient(): QueryClient {
  return new QueryClient({
    connection: connect({
      sharedWorker: () =>
        new SharedWorker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
      load: () => import('./query.worker'),
      // Ten tabs that start together can take long on a busy machine.
      timeoutMs: 60_000,
    }),
    defaultOptions: { queries: { staleTime: 3_600_000 } },
  })
}

let pageClient: QueryClient | undefined

export function Providers({ children }: { children: ReactNode }) {
  // A client shared on the server would show one user's data to the next.
  const client = environmentManager.isServer() ? makeClient() : (pageClient ??= makeClient())
  return <QueryClientProvider client={client}>{children}</QueryClientProvider>
}
