// The tests copy this folder into each project that shows the board.
import type { QueryClient } from '@tanstack/query-core'
import { call } from './api'

const staleTime = 3_600_000

export const todosQuery = { queryKey: ['todos'], queryFn: () => call<string[]>('todos'), staleTime }

export const noteQuery = (id: number) => ({
  queryKey: ['note', id],
  queryFn: () => call<string>('note', { id }),
  staleTime,
  retry: false,
})

export const feedQuery = {
  queryKey: ['feed'],
  queryFn: ({ pageParam }: { pageParam: number }) => call<string>('feed', { page: pageParam }),
  initialPageParam: 1,
  getNextPageParam: (_: string, pages: string[]) => pages.length + 1,
  staleTime,
}

export const addMutation = (client: QueryClient) => ({
  mutationFn: (title: string) => call('add', { title }),
  onSuccess: () => client.invalidateQueries({ queryKey: ['todos'] }),
})
