import { connect, type Connection } from 'tabquery'

export function connectTo(partition?: string): Connection {
  return connect({
    partition,
    sharedWorker: () =>
      new SharedWorker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
    // For browsers with no SharedWorker, and for when no worker can start.
    worker: () => new Worker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
    load: () => import('./query.worker.js'),
  })
}
