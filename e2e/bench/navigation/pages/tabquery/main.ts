import { connect, QueryClient, QueryObserver } from 'tabquery'
import { firstData, todosQuery } from '../todos.js'

const client = new QueryClient({
  connection: connect({
    sharedWorker: () =>
      new SharedWorker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
  }),
})
client.mount()

const outcome = firstData(new QueryObserver(client, todosQuery)).then(async (first) => {
  await client.ready()
  await client.flush()
  return { ...first, mode: client.getConnection().mode }
})
Object.assign(window, { outcome })
