// An app for TanStack Query, which knows nothing of tabquery.
import { QueryClient, QueryClientProvider, useQuery } from '@tanstack/react-query'
import { createElement as h, StrictMode, useState } from 'react'
import { createRoot } from 'react-dom/client'

function Todos() {
  const { data } = useQuery({
    queryKey: ['todos'],
    queryFn: () => fetch('/api/todos').then((response) => response.json()),
    staleTime: 3_600_000,
  })
  return h('output', { id: 'todos' }, data?.join(', '))
}

function Session() {
  // StrictMode makes two, and discards one.
  const [client] = useState(() => new QueryClient())
  globalThis.clients = [client]
  return h(QueryClientProvider, { client }, h(Todos))
}

function App() {
  const [visit, setVisit] = useState(0)
  const logOut = h('button', { onClick: () => setVisit(visit + 1) }, 'Log out')
  return h('div', null, logOut, h(Session, { key: visit }))
}

createRoot(document.getElementById('root')).render(h(StrictMode, null, h(App)))
