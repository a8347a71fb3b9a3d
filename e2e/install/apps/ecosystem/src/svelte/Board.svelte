<script>
  import {
    createInfiniteQuery,
    createMutation,
    createQuery,
    useQueryClient,
  } from '@tanstack/svelte-query'
  import { addMutation, feedQuery, noteQuery, todosQuery } from '../board/options.ts'

  const client = useQueryClient()
  globalThis.clients = [client]
  let id = $state(1)
  const todos = createQuery(() => todosQuery)
  const note = createQuery(() => noteQuery(id))
  const feed = createInfiniteQuery(() => feedQuery)
  const add = createMutation(() => addMutation(client))
</script>

<p id="todos">{todos.data?.join(', ')}</p>
<p id="note">{note.error?.message ?? note.data}</p>
<p id="feed">{feed.data?.pages.join(', ')}</p>
<p id="adding">{add.status}</p>
<button onclick={() => add.mutate('Write')}>Add</button>
<button onclick={() => id++}>Next note</button>
<button onclick={() => feed.fetchNextPage()}>More</button>
