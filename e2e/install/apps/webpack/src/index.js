import { connect, QueryClient, QueryObserver } from 'tabquery'
import { getJson } from './api.js'

const client = new QueryClient({
  connection: connect({
    sharedWorker: () =>
      new SharedWorker(new URL('./query.worker.js', import.meta.url), { type: 'module' }),
    load: () => import('./query.worker.js'),
    // Ten tabs that start together can take long on a busy machine.
    timeoutMs: 60_000,
  }),
  defaultOptions: { queries: { staleTime: 3_600_000 } },
})
client.mount()

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id))

// This function runs in one tab, for all of them.
new QueryObserver(client, { queryKey: ['user'], queryFn: () => getJson('/api/user') }).subscribe(
  ({ data }) => (element('user').textContent = data ?? ''),
)

// This query's function is in the worker.
new QueryObserver(client, { queryKey: ['todos'] }).subscribe(
  ({ data }) => (element('todos').textContent = Array.isArray(data) ? data.join(', ') : ''),
)

client.subscribeToConnection(({ mode, status }) => {
  element('mode').textContent = `${mode}, ${status}`
})

element('add').onclick = () => {
  client.setQueryData(['todos'], (/** @type {string[]} */ todos = []) => [...todos, 'Write'])
}

element('inspect').onclick = async () => {
  const { mountInspector } = await import('tabquery/devtools')
  mountInspector(client, { open: true })
}
