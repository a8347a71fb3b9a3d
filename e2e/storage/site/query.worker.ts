import { expose } from 'comlink'
import { indexedDb, serve, type WorkerMutationContext } from 'tabquery/worker'
import { codecs, Money } from '../../fixture/classes.js'
import { Probe, type StartFault } from './probe.js'

export interface WorkerConfig {
  fault?: StartFault
  timeoutMs?: number
}

/** A deploy replaces this text in every file. */
const BUILD = 'build-1'
// Long by default here, so that a busy machine is not taken for a hung disk.
const { fault, timeoutMs = 60_000 } = JSON.parse(self.name) as WorkerConfig

async function request(name: unknown, env: object, init: RequestInit = {}): Promise<unknown> {
  const user = String((env as { user?: string }).user)
  const sender = `${BUILD} ${globalThis.constructor.name}`
  const headers = { ...init.headers, 'x-user': user, 'x-sender': sender }
  const response = await fetch(`/api/${name}`, { ...init, headers })
  if (!response.ok) throw Object.assign(new Error('Refused'), { status: response.status })
  return response.json()
}

function save(variables: unknown, { env, idempotencyKey, signal }: WorkerMutationContext) {
  const body = JSON.stringify(variables, (_, part) =>
    part instanceof Money ? `${part.cents} cents` : part,
  )
  const headers = { 'idempotency-key': idempotencyKey }
  return request('save', env, { method: 'POST', body, headers, signal })
}

const client = serve({
  version: BUILD,
  codecs,
  queries: [{ queryKey: ['secret'], persist: false }],
  mutations: [
    { mutationKey: ['save'], mutationFn: save, durable: true, invalidates: [['list']] },
    { mutationKey: ['save', 'signed'], waitForEnv: ['user'] },
  ],
  defaultOptions: {
    queries: { queryFn: ({ queryKey, env }) => request(queryKey[0], env), staleTime: Infinity },
    mutations: { retryDelay: 10 },
  },
  persist: indexedDb({ name: 'notes', maxAge: Infinity, buster: 'shape-1', timeoutMs }),
})

expose(new Probe(client, fault), new BroadcastChannel('probe'))
