import { indexedDb, serve } from 'tabquery/worker'
import { serveProbe } from '../../fixture/probe.js'

// The long timeout keeps a busy machine from being taken for a hung disk.
serveProbe(serve({ persist: indexedDb({ timeoutMs: 60_000 }) }))
