import { QueryCache, QueryClient } from '@tanstack/react-query'
import { connect, QueryClient as OwnClient } from 'tabquery/react'

class LibraryClient extends QueryClient {}
const make = () => new LibraryClient()
const sharedWorker = () =>
  new SharedWorker(new URL('./query.worker.js', import.meta.url), { type: 'module' })

const makers = {
  app: () => new QueryClient(),
  widget: () => new OwnClient(),
  first: make,
  second: make,
  leftOut: () => new QueryClient({ connection: false }),
  leftOutByCache: () => new QueryClient({ queryCache: new QueryCache({ connection: false }) }),
  given: () => new QueryClient({ connection: connect({ sharedWorker, name: 'given' }) }),
}

const made = {}
/** Makes the client at its first use, so that tabs can differ in the order. */
globalThis.clientOf = (name) => (made[name] ??= makers[name]())
globalThis.ask = (name) =>
  globalThis.clientOf(name).query({
    queryKey: ['same'],
    queryFn: () => fetch(`/api/${name}`).then((response) => response.json()),
    staleTime: 3_600_000,
  })
