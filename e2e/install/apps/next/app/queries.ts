import { queryOptions } from 'tabquery/react'
import { getJson } from './api'

/** Prefetched on the server. In the browser its function runs in one tab, for all of them. */
export const userQuery = queryOptions({
  queryKey: ['user'],
  queryFn: () => getJson<string>('/api/user'),
})

/** Its function is in the worker. */
export const todosQuery = queryOptions<string[]>({ queryKey: ['todos'] })
