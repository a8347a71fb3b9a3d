import { indexedDb, serve } from 'tabquery/worker'
import { editRow } from './edit-row.js'
import { fetchItem, fetchRows } from './functions.js'

const isStored = self.name.startsWith('stored')

serve({
  queries: [
    { queryKey: ['rows'], queryFn: fetchRows },
    { queryKey: ['item'], queryFn: fetchItem },
  ],
  mutations: self.name.startsWith('stored-layers') ? [editRow] : [],
  // A slow read is to be timed, not given up.
  persist: isStored ? indexedDb({ name: self.name, timeoutMs: 60_000 }) : undefined,
})
