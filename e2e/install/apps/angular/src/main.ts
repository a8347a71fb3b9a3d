import { bootstrapApplication } from '@angular/platform-browser'
import { provideTanStackQuery, QueryClient } from '@tanstack/angular-query-experimental'
import { connect } from '@tanstack/query-core'
import { Board } from './board.component'

/** Given by `--define`. */
declare const BUILD_ID: string

const client = new QueryClient({
  connection: connect({
    sharedWorker: () =>
      new SharedWorker(new URL('./query.worker', import.meta.url), {
        type: 'module',
        name: BUILD_ID,
      }),
    share: 'requests',
    version: BUILD_ID,
    // Tabs that start together can take long on a busy machine.
    timeoutMs: 60_000,
  }),
})
Object.assign(globalThis, { clients: [client] })

void bootstrapApplication(Board, { providers: [provideTanStackQuery(client)] })
