import { indexedDb, serve } from 'tabquery/worker'
import type { WorkerMutationContext, WorkerQueryContext } from 'tabquery/worker'
import type { Change, FeedPage, Issue, ServerState } from '../types.js'
import { refusal, request, statusOf, USERS } from './api.js'

/** Signing out wipes `env`, so what the other tabs then ask for never leaves the worker. */
function userOf({ env }: WorkerQueryContext | WorkerMutationContext): unknown {
  if (!env.user) throw refusal(401, 'Sign in first.')
  return env.user
}

function read(path: string, context: WorkerQueryContext) {
  return request(path, { user: userOf(context), signal: context.signal })
}

const ownWrites = new Set<string | undefined>()

/** It ends when the cache shows the change, so an optimistic row never flickers back. */
async function write(method: string, path: string, body: object, context: WorkerMutationContext) {
  const { client, idempotencyKey, signal } = context
  ownWrites.add(idempotencyKey)
  const issue = await request<Issue>(path, {
    method,
    body,
    user: userOf(context),
    idempotencyKey,
    signal,
  })
  client.setQueryData(['issue', issue.id], issue)
  await client.invalidateQueries({ queryKey: ['issues'] })
  return issue
}

const add = (fields: object, context: WorkerMutationContext) =>
  write('POST', 'issues', fields, context)
const edit = ({ id, ...fields }: { id: number }, context: WorkerMutationContext) =>
  write('PATCH', `issues/${id}`, fields, context)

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
  mutations: [
    { mutationKey: ['add'], mutationFn: add, durable: true, waitForEnv: ['user'] },
    { mutationKey: ['close'], mutationFn: edit, durable: true, waitForEnv: ['user'] },
    { mutationKey: ['rename'], mutationFn: edit },
  ],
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
