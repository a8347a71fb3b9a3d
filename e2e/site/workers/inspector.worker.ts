import { indexedDb, serve } from 'tabquery/worker'
import { request } from '../api.js'
import { BUILD } from '../config.js'

serve({
  version: BUILD,
  // A busy machine can miss the default, and a slow disk is logged as an error.
  persist: indexedDb({ timeoutMs: 10_000 }),
  defaultOptions: { queries: { persist: false, staleTime: Infinity, retry: 1, retryDelay: 0 } },
  queries: [{ queryKey: ['api'], queryFn: ({ queryKey }) => request(`/api/${queryKey[1]}`) }],
  mutations: [{ mutationKey: ['save'], mutationFn: () => request('/api/save'), durable: true }],
})
