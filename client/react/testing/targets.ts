import * as tanstack from '@tanstack/react-query'
import { onTestFinished } from 'vitest'
import * as tabquery from '../index.js'
import type { QueryClient, QueryClientConfig } from '../index.js'

interface Target {
  name: string
  library: typeof tabquery
  createClient(config?: QueryClientConfig): QueryClient
}

const NO_RETRIES = { defaultOptions: { queries: { retry: false } } }

/** A client on the real worker, which all tests share. It stands for a tab. */
export function openTab(config: QueryClientConfig = NO_RETRIES): QueryClient {
  const connection = tabquery.connect({
    sharedWorker: () =>
      new SharedWorker(new URL('./served.worker.ts', import.meta.url), { type: 'module' }),
    timeoutMs: 25_000,
  })
  const client = new tabquery.QueryClient({ ...config, connection })
  onTestFinished(() => {
    const { mode, detail } = client.getConnection()
    client.dispose()
    if (mode !== 'shared-worker') throw new Error(`The tab left the worker: ${detail}`)
  })
  return client
}

function inThread(name: string, library: typeof tabquery): Target {
  return { name, library, createClient: (config = NO_RETRIES) => new library.QueryClient(config) }
}

export const OUR_TARGETS: Target[] = [
  inThread('in-thread', tabquery),
  { name: 'on a SharedWorker', library: tabquery, createClient: openTab },
]

/** TanStack is the oracle: a test that passes on all of these describes behaviour in common. */
export const TARGETS: Target[] = [
  inThread('TanStack', tanstack as unknown as typeof tabquery),
  ...OUR_TARGETS,
]

/** How often the worker's functions have run for the key that ends in `id`. */
export function workerRequests(id: string): Promise<unknown> {
  return openTab().query({ queryKey: ['requests', id] })
}
