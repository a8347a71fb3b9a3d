import { createCollection, createLiveQueryCollection, eq } from '@tanstack/db'
import { QueryClient } from '@tanstack/query-core'
import { parseLoadSubsetOptions, queryCollectionOptions } from '@tanstack/query-db-collection'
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

/** Loads only what a live query asks for, which it learns from the query's `meta`. */
const notes = createCollection(
  queryCollectionOptions({
    queryClient,
    queryKey: ['note'],
    syncMode: 'on-demand',
    async queryFn({ meta }) {
      const id = parseLoadSubsetOptions(meta.loadSubsetOptions).filters[0].value
      return [{ id, text: await call('note', { id }) }]
    },
    staleTime: 3_600_000,
    getKey: ({ id }) => id,
  }),
)
const firstNote = createLiveQueryCollection((query) =>
  query.from({ note: notes }).where(({ note }) => eq(note.id, 1)),
)

function append(tag, properties) {
  return document.body.appendChild(Object.assign(document.createElement(tag), properties))
}

function show(id, collection, field) {
  const paragraph = append('p', { id })
  const update = () =>
    (paragraph.textContent = collection.toArray.map((row) => row[field]).join(', '))
  collection.subscribeChanges(update, { includeInitialState: true })
}

show('todos', sorted, 'title')
show('note', firstNote, 'text')
const adding = append('p', { id: 'adding', textContent: 'idle' })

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
