import { connect, focusManager, MutationObserver, noop, QueryClient, QueryObserver } from 'tabquery'
import { inspect, mountInspector } from 'tabquery/devtools'

const connection = connect({
  sharedWorker: () =>
    new SharedWorker(new URL('../site/workers/inspector.worker.ts', import.meta.url), { type: 'module' }),
})
const isInThread = location.search === '?in-thread'
const client = new QueryClient(isInThread ? {} : { connection })
client.mount()

const events: string[] = []
inspect(client).subscribe(({ type, queryHash }) => events.push(`${type} ${queryHash}`))

const inspected = {
  client,
  events,
  focusManager,
  snapshot: () => inspect(client).snapshot({ limit: 0 }),
  unmount: mountInspector(client, { open: isInThread }),
  /** With `data`, the query has a function in this tab. */
  observe(queryKey: unknown[], data?: unknown): void {
    const options = data === undefined ? { queryKey } : { queryKey, queryFn: () => data }
    new QueryObserver(client, options).subscribe(noop)
  },
  save(note: string): void {
    new MutationObserver<unknown, Error, string>(client, { mutationKey: ['save'] })
      .mutate(note)
      .catch(noop)
  },
}

declare global {
  interface Window {
    inspected: typeof inspected
  }
}
window.inspected = inspected
