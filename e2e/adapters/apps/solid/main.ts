// Written with `h`, which needs no compiler: a function among the children is a reactive one.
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
} from '@tanstack/solid-query'
import { createSignal, Suspense } from 'solid-js'
import h from 'solid-js/h'
import { createStore } from 'solid-js/store'
import { render } from 'solid-js/web'
import type { Todo } from '../api.js'
import * as app from '../options.js'

const output = (id: string, text: () => string) => h('output', { id }, text)
const button = (label: string, act: () => unknown) =>
  h('button', { onClick: (_event: Event) => act() }, label)

function Todos() {
  const client = useQueryClient()
  const { queryKey } = app.todosOptions
  const todos = useQuery(() => app.todosOptions)
  // The draft and the rows of `todos.data` are proxies, which structured clone refuses.
  const [draft] = createStore({ title: 'milk' })
  const append = (todo: Todo) => client.setQueryData(queryKey, [...todos.data!, todo])
  const add = useMutation(() => ({
    ...app.addTodoOptions,
    async onMutate(todo: Todo) {
      await client.cancelQueries({ queryKey })
      const before = todos.data
      append({ title: `${todo.title}?` })
      return before
    },
    onError: (_error, _todo, before) => client.setQueryData(queryKey, before),
    onSuccess: () => client.invalidateQueries({ queryKey }),
  }))
  const fetching = useIsFetching()
  const mutating = useIsMutating()
  return h('div', [
    output('todos', () => app.showTodos(todos.data, todos.error)),
    output('mutation', () => add.error?.message ?? add.status),
    output('busy', () => `${fetching()} fetching, ${mutating()} mutating`),
    button('write', () => append(createStore({ title: 'jam' })[0])),
    button('add', () => add.mutate(draft)),
  ])
}

function Users() {
  const [id, setId] = createSignal(2)
  const user = useQuery(() => ({
    queryKey: ['user', id()],
    ...app.userFn,
    placeholderData: keepPreviousData,
  }))
  const team = useQueries(() => ({ queries: app.teamOptions }))
  return h('div', [
    output('user', () => `${user.data}${user.isPlaceholderData ? ' (previous)' : ''}`),
    output('team', () => team.map((member) => member.data).join()),
    button('next', () => setId(id() + 1)),
  ])
}

function Feed() {
  const feed = useInfiniteQuery(() => app.feedOptions)
  return h('div', [
    output('feed', () => app.showPages(feed.data?.pages)),
    button('more', () => feed.fetchNextPage()),
  ])
}

function Owner() {
  const owner = useQuery(() => ({ queryKey: ['user', 0], ...app.userFn }))
  return h('span', () => owner.data)
}

const client = new QueryClient({ connection: app.connection, defaultOptions: app.defaultOptions })

render(
  h(
    QueryClientProvider,
    { client },
    h(Todos),
    h(Users),
    h(Feed),
    h('output', { id: 'owner' }, h(Suspense, { fallback: 'waiting' }, h(Owner))),
  ),
  document.querySelector('main')!,
)
