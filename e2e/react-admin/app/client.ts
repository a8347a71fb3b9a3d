import { QueryClient, type QueryClientConfig } from '@tanstack/react-query'
import { connect } from 'tabquery'

const share = import.meta.env.SHARE

const connection =
  share === 'nothing'
    ? undefined
    : connect({
        share,
        sharedWorker: () =>
          new SharedWorker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
        // A busy machine must not turn a test of sharing into one of the fallback.
        timeoutMs: 60_000,
      })

// The alias is the bundler's alone, so the types here are TanStack's, which have no `connection`.
export const queryClient = new QueryClient({ connection } as QueryClientConfig)
