import { indexedDb, serve } from 'tabquery/worker'
import { fetchItem, fetchRows } from './functions.js'

serve({
  queries: [
    { queryKey: ['rows'], queryFn: fetchRows },
    { queryKey: ['item'], queryFn: fetchItem },
  ],
  // A slow read is to be timed, not given up.
  persist: self.name.startsWith('stored')
    ? indexedDb({ name: self.name, timeoutMs: 60_000 })
    : undefined,
})
