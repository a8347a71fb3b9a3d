import { createCollection, createLiveQueryCollection } from '@tanstack/db'
import { QueryClient } from '@tanstack/query-core'
import { queryCollectionOptions } from '@tanstack/query-db-collection'
import { call } from '../board/api.ts'

const queryClient = new QueryClient()
globalThis.clients = [queryClient]

const todos = createCollection(
  queryCollectionOptions({
    queryClient,
    queryKey: ['todos'],
    queryFn: async () => (await call('todos')).map((title) => ({ title })),
    staleTime: 3_600_000,
    getKey: ({ title }) => title,
    async onInsert({ transaction, collection }) {
      await call('add', { title: transaction.mutations[0].modified.title })
      await collection.utils.refetch()
      return { refetch: false }
    },
  }),
)
const sorted = createLiveQueryCollection((query) =>
  query.from({ todo: todos }).orderBy(({ todo }) => todo.title),
)

function append(tag, properties) {
  return document.body.appendChild(Object.assign(document.createElement(tag), properties))
}

const list = append('p', { id: 'todos' })
const adding = append('p', { id: 'adding', textContent: 'idle' })
sorted.subscribeChanges(
  () => (list.textContent = sorted.toArray.map(({ title }) => title).join(', ')),
  { includeInitialState: true },
)

async function add(title) {
  adding.textContent = 'pending'
  adding.textContent = await todos.insert({ title }).isPersisted.promise.then(
    () => 'success',
    (error) => error.message,
  )
}

append('button', { textContent: 'Add', onclick: () => add('Write') })
append('button', { textContent: 'Add another', onclick: () => add('Sing') })
append('button', {
  textContent: 'Write directly',
  onclick: () => todos.utils.writeInsert({ title: 'Cook' }),
})
