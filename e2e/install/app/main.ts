import { connect, QueryClient, QueryObserver, type QueryObserverOptions } from 'tabquery'
import { load } from './load.js'

const client = new QueryClient({
  connection: connect({
    sharedWorker: () =>
      new SharedWorker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
    // Also shows the worker's imports to Vite's scan. Found late, they would reload every tab.
    load: () => import('./query.worker.js'),
    // Ten tabs that start together on a cold dev server can take long on a busy machine.
    timeoutMs: 60_000,
  }),
})
client.mount()

function show(id: string, text: unknown): void {
  document.getElementById(id)!.textContent = String(text)
}

function observe(name: string, options?: Partial<QueryObserverOptions>): void {
  new QueryObserver(client, { queryKey: [name], staleTime: 3_600_000, ...options }).subscribe(
    ({ data, error, status }) => show(name, data ?? error ?? status),
  )
}

observe('registered')
observe('closure', { queryFn: () => load('closure') })
void client.flush().then(() => show('mode', client.getConnection().mode))
