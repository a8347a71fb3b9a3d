import { useInfiniteQuery, useMutation, useQuery, useQueryClient } from '@tanstack/vue-query'
import { computed, h, ref } from 'vue'
import { addMutation, feedQuery, noteQuery, todosQuery } from '../board/options.ts'

export const Board = {
  setup() {
    const client = useQueryClient()
    globalThis.clients = [client]
    const id = ref(1)
    const todos = useQuery(todosQuery)
    const note = useQuery(computed(() => noteQuery(id.value)))
    const feed = useInfiniteQuery(feedQuery)
    const add = useMutation(addMutation(client))
    return () => [
      h('p', { id: 'todos' }, todos.data.value?.join(', ')),
      h('p', { id: 'note' }, note.error.value?.message ?? note.data.value),
      h('p', { id: 'feed' }, feed.data.value?.pages.join(', ')),
      h('p', { id: 'adding' }, add.status.value),
      h('button', { onClick: () => add.mutate('Write') }, 'Add'),
      h('button', { onClick: () => id.value++ }, 'Next note'),
      h('button', { onClick: () => feed.fetchNextPage() }, 'More'),
    ]
  },
}
