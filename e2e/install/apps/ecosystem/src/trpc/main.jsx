import { QueryClient, QueryClientProvider, useMutation, useQuery } from '@tanstack/react-query'
import { createTRPCClient, httpBatchLink, TRPCClientError } from '@trpc/client'
import { createTRPCOptionsProxy } from '@trpc/tanstack-react-query'
import { useState } from 'react'
import { show } from '../common/react.jsx'

const queryClient = new QueryClient({
  defaultOptions: { queries: { staleTime: 3_600_000, retry: false } },
})
globalThis.clients = [queryClient]
const url = new URLSearchParams(location.search).get('server')
const client = createTRPCClient({ links: [httpBatchLink({ url })] })
const trpc = createTRPCOptionsProxy({ client, queryClient })

const describe = (error) =>
  error instanceof TRPCClientError ? `${error.data.code}: ${error.message}` : `Not tRPC's: ${error}`

function Board() {
  const [id, setId] = useState(1)
  const todos = useQuery(trpc.todos.queryOptions())
  const note = useQuery(trpc.note.queryOptions(id))
  const add = useMutation(
    trpc.add.mutationOptions({
      onSuccess: () => queryClient.invalidateQueries(trpc.todos.queryFilter()),
    }),
  )
  return (
    <>
      <p id="todos">{todos.data?.join(', ')}</p>
      <p id="note">{note.error ? describe(note.error) : note.data}</p>
      <p id="adding">{add.status}</p>
      <button onClick={() => add.mutate('Write')}>Add</button>
      <button onClick={() => setId(id + 1)}>Next note</button>
    </>
  )
}

show(
  <QueryClientProvider client={queryClient}>
    <Board />
  </QueryClientProvider>,
)
