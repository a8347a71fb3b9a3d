import { serve } from 'tabquery/worker'
import { load } from './load.js'

serve({ queries: [{ queryKey: ['registered'], queryFn: () => load('registered') }] })
