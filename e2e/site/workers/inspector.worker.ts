import { indexedDb, serve } from 'tabquery/worker'

async function request(name: unknown): Promise<unknown> {
  const response = await fetch(`/api/${name}`)
  const { status } = response
  if (!response.ok) throw Object.assign(new Error(`Status ${status}`), { status })
  return response.json()
}

serve({
  // A busy machine can miss the default, and a slow disk is logged as an error.
  persist: indexedDb({ timeoutMs: 10_000 }),
  defaultOptions: { queries: { persist: false, staleTime: Infinity, retry: 1, retryDelay: 0 } },
  queries: [{ queryKey: ['api'], queryFn: ({ queryKey }) => request(queryKey[1]) }],
  mutations: [{ mutationKey: ['save'], mutationFn: () => request('save'), durable: true }],
})
