import { serve } from 'tabquery/worker'
import { load } from './load.js'

export default serve({ queries: [{ queryKey: ['registered'], queryFn: () => load('registered') }] })
