import { StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import { connect, QueryClient, QueryClientProvider } from 'tabquery/react'
import { Header } from './header.js'
import { IssueList } from './issue-list.js'
import { ServerPanel } from './server-panel.js'

const client = new QueryClient({
  connection: connect({
    sharedWorker: () =>
      new SharedWorker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
    // For browsers with no SharedWorker, and for when no worker can start.
    worker: () => new Worker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
    load: () => import('./query.worker.js'),
  }),
})

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <QueryClientProvider client={client}>
      <Header />
      <main>
        <IssueList />
        <ServerPanel />
      </main>
    </QueryClientProvider>
  </StrictMode>,
)
