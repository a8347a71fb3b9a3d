import {
  keepPreviousData,
  QueryClient,
  QueryClientProvider,
  useInfiniteQuery,
  useIsFetching,
  useIsMutating,
  useMutation,
  useQueries,
  useQuery,
  useQueryClient,
  useSuspenseQuery,
} from '@tanstack/react-query'
import { ReactQueryDevtools } from '@tanstack/react-query-devtools'
import { StrictMode, Suspense, useState } from 'react'
import { createRoot } from 'react-dom/client'
import type { Todo } from '../api.js'
import * as app from '../options.js'

function Todos() {
  const client = useQueryClient()
  const { queryKey } = app.todosOptions
  const todos = useQuery(app.todosOptions)
  const append = (todo: Todo) => client.setQueryData(queryKey, [...todos.data!, todo])
  const add = useMutation({
    ...app.addTodoOptions,
    async onMutate(todo) {
      await client.cancelQueries({ queryKey })
      const before = todos.data
      append({ title: `${todo.title}?` })
      return before
    },
    onError: (_error, _todo, before) => client.setQueryData(queryKey, before),
    onSuccess: () => client.invalidateQueries({ queryKey }),
  })
  return (
    <>
      <output id="todos">{app.showTodos(todos.data, todos.error)}</output>
      <output id="mutation">{add.error?.message ?? add.status}</output>
      <output id="busy">{`${useIsFetching()} fetching, ${useIsMutating()} mutating`}</output>
      <button onClick={() => append({ title: 'jam' })}>write</button>
      <button onClick={() => add.mutate({ title: 'milk' })}>add</button>
    </>
  )
}

function Users() {
  const [id, setId] = useState(2)
  const user = useQuery({
    queryKey: ['user', id],
    ...app.userFn,
    placeholderData: keepPreviousData,
  })
  const team = useQueries({ queries: app.teamOptions })
  return (
    <>
      <output id="user">{`${user.data}${user.isPlaceholderData ? ' (previous)' : ''}`}</output>
      <output id="team">{team.map((member) => member.data).join()}</output>
      <button onClick={() => setId(id + 1)}>next</button>
    </>
  )
}

function Feed() {
  const feed = useInfiniteQuery(app.feedOptions)
  return (
    <>
      <output id="feed">{app.showPages(feed.data?.pages)}</output>
      <button onClick={() => feed.fetchNextPage()}>more</button>
    </>
  )
}

function Owner() {
  return useSuspenseQuery({ queryKey: ['user', 0], ...app.userFn }).data
}

// This adapter logs an error for a query with no function. The worker's come before this one.
const queryFn = () => Promise.reject(new Error('The worker has no function for this key.'))

const client = new QueryClient({
  connection: app.connection,
  defaultOptions: { queries: { ...app.defaultOptions.queries, queryFn } },
})

createRoot(document.querySelector('main')!).render(
  <StrictMode>
    <QueryClientProvider client={client}>
      <Todos />
      <Users />
      <Feed />
      <output id="owner">
        <Suspense fallback="waiting">
          <Owner />
        </Suspense>
      </output>
      {new URLSearchParams(location.search).has('devtools') && <ReactQueryDevtools initialIsOpen />}
    </QueryClientProvider>
  </StrictMode>,
)
