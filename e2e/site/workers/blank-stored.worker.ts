import { indexedDb, serve } from 'tabquery/worker'
import { BUILD } from '../config.js'
import { exposeToTests } from '../test-channels.js'

// The long timeout keeps a busy machine from being taken for a hung disk.
exposeToTests(serve({ version: BUILD, persist: indexedDb({ timeoutMs: 60_000 }) }))
