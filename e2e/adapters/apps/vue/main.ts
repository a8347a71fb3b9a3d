import {
  keepPreviousData,
  QueryCache,
  QueryClient,
  useInfiniteQuery,
  useIsFetching,
  useIsMutating,
  useMutation,
  useQueries,
  useQuery,
  useQueryClient,
  VueQueryPlugin,
} from '@tanstack/vue-query'
import { createApp, defineComponent, h, reactive, ref, Suspense } from 'vue'
import type { Todo } from '../api.js'
import * as app from '../options.js'

const output = (id: string, text: string) => h('output', { id }, text)
const button = (label: string, onClick: () => unknown) => h('button', { onClick }, label)

const Todos = defineComponent(() => {
  const client = useQueryClient()
  const { queryKey } = app.todosOptions
  const todos = useQuery(app.todosOptions)
  // The draft and the rows of `todos.data` are proxies, which structured clone refuses.
  const draft = reactive({ title: 'milk' })
  const append = (todo: Todo) => client.setQueryData(queryKey, [...todos.data.value!, todo])
  const add = useMutation({
    ...app.addTodoOptions,
    async onMutate(todo: Todo) {
      await client.cancelQueries({ queryKey })
      const before = todos.data.value
      append({ title: `${todo.title}?` })
      return before
    },
    onError: (_error, _todo, before) => client.setQueryData(queryKey, before),
    onSuccess: () => client.invalidateQueries({ queryKey }),
  })
  const fetching = useIsFetching()
  const mutating = useIsMutating()
  return () => [
    output('todos', app.showTodos(todos.data.value, todos.error.value)),
    output('mutation', add.error.value?.message ?? add.status.value),
    output('busy', `${fetching.value} fetching, ${mutating.value} mutating`),
    button('write', () => append(reactive({ title: 'jam' }))),
    button('add', () => add.mutate(draft)),
  ]
})

const Users = defineComponent(() => {
  const id = ref(2)
  const user = useQuery({
    queryKey: ['user', id],
    ...app.userFn,
    placeholderData: keepPreviousData,
  })
  const team = useQueries({ queries: app.teamOptions })
  return () => [
    output('user', `${user.data.value}${user.isPlaceholderData.value ? ' (previous)' : ''}`),
    output('team', team.value.map((member) => member.data).join()),
    button('next', () => id.value++),
  ]
})

const Feed = defineComponent(() => {
  const feed = useInfiniteQuery(app.feedOptions)
  return () => [
    output('feed', app.showPages(feed.data.value?.pages)),
    button('more', () => feed.fetchNextPage()),
  ]
})

const Owner = defineComponent({
  async setup() {
    const owner = useQuery({ queryKey: ['user', 0], ...app.userFn })
    await owner.suspense()
    return () => h('span', owner.data.value)
  },
})

// This adapter's client drops the options that it does not know, so the cache carries `connection`.
const queryClient = new QueryClient({
  queryCache: new QueryCache({ connection: app.connection }),
  defaultOptions: app.defaultOptions,
})

createApp(() => [
  h(Todos),
  h(Users),
  h(Feed),
  h('output', { id: 'owner' }, [
    h(Suspense, null, { default: () => h(Owner), fallback: () => h('span', 'waiting') }),
  ]),
])
  .use(VueQueryPlugin, { queryClient })
  .mount('main')
