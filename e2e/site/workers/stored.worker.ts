import { indexedDb, serve, type WorkerMutationContext } from 'tabquery/worker'
import { moneyCodec } from '../classes.js'
import { BUILD, readWorkerConfig } from '../config.js'
import { addNote, post, requestAsUser } from '../notes.js'
import { exposeToTests } from '../test-channels.js'

const { diskTimeoutMs: timeoutMs = 60_000, attemptMs } = readWorkerConfig()

function save(variables: unknown, context: WorkerMutationContext) {
  const limits = attemptMs ? [AbortSignal.timeout(attemptMs)] : []
  const signal = AbortSignal.any([context.signal, ...limits])
  return post('save', variables, { ...context, signal })
}

const client = serve({
  version: BUILD,
  codecs: [moneyCodec],
  queries: [{ queryKey: ['secret'], persist: false }],
  mutations: [
    { mutationKey: ['save'], mutationFn: save, durable: true, invalidates: [['list']] },
    { mutationKey: ['save', 'signed'], waitForEnv: ['user'] },
    {
      mutationKey: ['save', 'pausing'],
      pauseOn: (error) => 'status' in error && error.status === 401,
    },
    addNote,
  ],
  defaultOptions: {
    queries: {
      queryFn: ({ queryKey, env }) => requestAsUser(queryKey[0], env),
      staleTime: Infinity,
    },
    mutations: { retryDelay: 10 },
  },
  persist: indexedDb({ name: 'notes', maxAge: Infinity, buster: 'shape-1', timeoutMs }),
})

exposeToTests(client)

export default client
