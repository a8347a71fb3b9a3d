import { serve } from 'tabquery/worker'
import { greeting } from './greeting.js'

export default serve({ queries: [{ queryKey: ['todos'], queryFn: () => [greeting] }] })
