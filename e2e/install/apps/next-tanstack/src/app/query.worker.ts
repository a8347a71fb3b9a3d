import { serve } from 'tabquery/worker'

export default serve()
