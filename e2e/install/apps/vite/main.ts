import { connect, QueryClient, QueryObserver } from 'tabquery'
import { getJson } from './api.js'

const client = new QueryClient({
  connection: connect({
    sharedWorker: () =>
      new SharedWorker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
    // Also shows the worker's imports to Vite's scan. Found late, they would reload every tab.
    load: () => import('./query.worker.js'),
    // Ten tabs that start together on a cold dev server can take long on a busy machine.
    timeoutMs: 60_000,
  }),
  defaultOptions: { queries: { staleTime: 3_600_000 } },
})
client.mount()

const element = (id: string) => document.getElementById(id)!

// This function runs in one tab, for all of them.
new QueryObserver(client, {
  queryKey: ['user'],
  queryFn: () => getJson<string>('/api/user'),
}).subscribe(({ data }) => (element('user').textContent = data ?? ''))

// This query's function is in the worker.
new QueryObserver<string[]>(client, { queryKey: ['todos'] }).subscribe(
  ({ data }) => (element('todos').textContent = data?.join(', ') ?? ''),
)

client.subscribeToConnection(({ mode, status }) => {
  element('mode').textContent = `${mode}, ${status}`
})

element('add').onclick = () => {
  client.setQueryData<string[]>(['todos'], (todos = []) => [...todos, 'Write'])
}

element('inspect').onclick = async () => {
  const { mountInspector } = await import('tabquery/devtools')
  mountInspector(client, { open: true })
}
