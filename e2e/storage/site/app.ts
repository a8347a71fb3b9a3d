import { wrap } from 'comlink'
import { connect, MutationObserver, onlineManager, QueryClient, QueryObserver } from 'tabquery'
import type { QueryObserverOptions } from 'tabquery'
import { Watch } from '../../fixture/app/watch.js'
import { codecs, Money } from '../../fixture/classes.js'
import { Database } from './database.js'
import type { Probe } from './probe.js'
import type { WorkerConfig } from './query.worker.js'
import { revive } from './revive.js'

export interface AppConfig extends WorkerConfig {
  isOffline?: boolean
  partition?: string
  hidesSharedWorker?: boolean
}

export interface SaveOptions {
  scope?: string
  /** Waits for `env.user`. */
  isSigned?: boolean
}

const tools = { Database, Money, revive }

declare global {
  interface Window {
    storageTools: typeof tools
    startStorageApp(config: AppConfig): App
  }
}

/** What a test can reach inside a tab. */
export class App {
  readonly client: QueryClient
  readonly probe = wrap<Probe>(new BroadcastChannel('probe'))
  readonly watches = new Map<string, Watch>()
  readonly saves: MutationObserver[] = []
  /** What `onError` has heard: the `problem` of a storage error, or else the error as text. */
  readonly reports: string[] = []
  connections = 0

  constructor({ isOffline, partition, hidesSharedWorker, ...forWorker }: AppConfig) {
    if (hidesSharedWorker) Reflect.deleteProperty(window, 'SharedWorker')
    onlineManager.setOnline(!isOffline)
    const name = JSON.stringify(forWorker)
    this.client = new QueryClient({
      connection: connect({
        sharedWorker: () =>
          new SharedWorker(new URL('./query.worker.ts', import.meta.url), { type: 'module', name }),
        worker: () =>
          new Worker(new URL('./query.worker.ts', import.meta.url), { type: 'module', name }),
        version: 'build-1',
        partition,
        codecs,
        timeoutMs: 20_000,
        onError: (error) =>
          this.reports.push((error as { problem?: string }).problem ?? `${error}`),
      }),
    })
    this.client.subscribeToConnection(({ status }) => status === 'connected' && this.connections++)
    this.client.mount()
  }

  observe(name: string, options: Partial<QueryObserverOptions> = {}): void {
    const observer = new QueryObserver(this.client, { queryKey: [name], ...options })
    this.watches.set(name, new Watch(observer))
  }

  /** Posts `variables` to `/api/save`, through the outbox. */
  save(variables: unknown, { scope = 'notes', isSigned }: SaveOptions = {}): void {
    const mutationKey = isSigned ? ['save', 'signed'] : ['save']
    const observer = new MutationObserver<unknown, Error, unknown>(this.client, {
      mutationKey,
      scope: { id: scope },
    })
    this.saves.push(observer as MutationObserver)
    observer.subscribe(() => {})
    // The observer's result has the error.
    observer.mutate(variables).catch(() => {})
  }

  /** Nothing if the flush resolves. */
  flushError(): Promise<object | void> {
    return this.client.flush().catch((error) => {
      const { name, problem } = error
      return { isError: error instanceof Error, name, problem }
    })
  }
}

window.storageTools = tools
window.startStorageApp = (config) => new App(config)
