import { serve } from '@tanstack/query-core/worker'

export default serve()
