import { indexedDb, serve, type WorkerQueryContext } from 'tabquery/worker'
import type { Change, FeedPage, Issue, ServerState } from '../types.js'
import { request, statusOf, userOf, USERS } from './api.js'
import { addIssue, closeIssue, ownWrites, renameIssue } from './mutations.js'

function read(path: string, context: WorkerQueryContext) {
  return request(path, { user: userOf(context), signal: context.signal })
}

const client = serve({
  // The server forgets its data when it stops, so what was stored during an earlier run is wrong.
  // The long wait is for a busy machine, where a slow first read would be logged as an error.
  persist: indexedDb({ name: 'demo', buster: import.meta.env.STARTED_AT, timeoutMs: 5000 }),
  defaultOptions: {
    queries: {
      staleTime: 5 * 60_000,
      retry: (failures, error) => failures < 3 && (statusOf(error) ?? 500) >= 500,
    },
  },
  queries: [
    {
      queryKey: ['issues'],
      queryFn(context) {
        const parameters = new URLSearchParams(context.queryKey[1] as Record<string, string>)
        if (!parameters.get('search')) parameters.delete('search')
        return read(`issues?${parameters}`, context)
      },
    },
    { queryKey: ['issue'], queryFn: (context) => read(`issues/${context.queryKey[1]}`, context) },
    {
      queryKey: ['feed'],
      queryFn: (context) =>
        read(context.pageParam ? `feed?before=${context.pageParam}` : 'feed', context),
    },
    { queryKey: ['session'], queryFn: userOf, networkMode: 'always', persist: false },
    { queryKey: ['server'], queryFn: () => serverState, networkMode: 'always', persist: false },
  ],
  mutations: [addIssue, closeIssue, renameIssue],
})

// One event stream, however many tabs are open and whoever is signed in to them.
const stream = new EventSource('/api/events')
const partitions = ['', ...Object.keys(USERS)].map((name) => client.partition(name))

let serverState: ServerState | Promise<ServerState> = new Promise((resolve) => {
  stream.addEventListener('state', ({ data }) => {
    resolve((serverState = JSON.parse(data)))
    for (const partition of partitions) partition.setQueryData(['server'], serverState)
  })
})

stream.addEventListener('change', ({ data }) => {
  const { user, issue, activity, idempotencyKey }: Change = JSON.parse(data)
  const partition = client.partition(user)
  partition.setQueryData<Issue>(['issue', issue.id], (cached) => cached && issue)
  partition.setQueryData<{ pages: FeedPage[] }>(['feed'], (feed) => {
    const [first, ...older] = feed?.pages ?? []
    if (!first || first.activities.some(({ id }) => id === activity.id)) return undefined
    return { ...feed, pages: [{ ...first, activities: [activity, ...first.activities] }, ...older] }
  })
  if (!ownWrites.delete(idempotencyKey)) void partition.invalidateQueries({ queryKey: ['issues'] })
})

export default client
