import { indexedDb, serve } from 'tabquery/worker'
import { fetchItem, fetchRows } from './functions.js'

serve({
  queries: [
    { queryKey: ['rows'], queryFn: fetchRows },
    { queryKey: ['item'], queryFn: fetchItem },
  ],
  persist: self.name.startsWith('stored') ? indexedDb({ name: self.name }) : undefined,
})
