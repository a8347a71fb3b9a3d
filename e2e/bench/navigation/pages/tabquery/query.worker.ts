import { serve } from 'tabquery/worker'

serve()
