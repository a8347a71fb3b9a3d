'use client'

import { isServer, QueryClient, QueryClientProvider } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { connect } from 'tabquery'

const version = process.env.BUILD_ID
const connection = connect({
  sharedWorker: () =>
    new SharedWorker(new URL('./query.worker.ts', import.meta.url), {
      type: 'module',
      name: version,
    }),
  share: 'requests',
  version,
  // Tabs that start together can take long on a busy machine.
  timeoutMs: 60_000,
})

let pageClient: QueryClient | undefined

export function Providers({ children }: { children: ReactNode }) {
  // A client shared on the server would show one user's data to the next.
  const client = isServer ? new QueryClient() : (pageClient ??= new QueryClient({ connection }))
  Object.assign(globalThis, { clients: [client] })
  return <QueryClientProvider client={client}>{children}</QueryClientProvider>
}
