import { expose } from 'comlink'
import { indexedDb, serve, type WorkerMutationContext } from 'tabquery/worker'
import { codecs } from '../classes.js'
import { addNote, BUILD, post, request } from '../notes.js'
import { Probe, type StartFault } from './probe.js'

export interface WorkerConfig {
  fault?: StartFault
  timeoutMs?: number
  /** The time limit of each request to `/api/save`. */
  attemptMs?: number
}

// Long by default here, so that a busy machine is not taken for a hung disk.
const { fault, timeoutMs = 60_000, attemptMs } = JSON.parse(self.name || '{}') as WorkerConfig

function save(variables: unknown, context: WorkerMutationContext) {
  const limits = attemptMs ? [AbortSignal.timeout(attemptMs)] : []
  const signal = AbortSignal.any([context.signal, ...limits])
  return post('save', variables, { ...context, signal })
}

const client = serve({
  version: BUILD,
  codecs,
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
    queries: { queryFn: ({ queryKey, env }) => request(queryKey[0], env), staleTime: Infinity },
    mutations: { retryDelay: 10 },
  },
  persist: indexedDb({ name: 'notes', maxAge: Infinity, buster: 'shape-1', timeoutMs }),
})

export default client

if (!('document' in globalThis))
  expose(new Probe(client, fault), new BroadcastChannel(`probe ${BUILD}`))
