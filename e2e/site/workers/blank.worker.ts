import { serve } from 'tabquery/worker'
import { serveProbe } from '../../fixture/probe.js'

serveProbe(serve())
