import { serve } from 'tabquery/worker'
import { getJson } from './api.js'

export default serve({
  queries: [{ queryKey: ['todos'], queryFn: () => getJson('/api/todos') }],
})
