import { wrap } from 'comlink'
import { connect, MutationObserver, onlineManager, QueryClient, QueryObserver } from 'tabquery'
import type { MutationObserverOptions, QueryObserverOptions } from 'tabquery'
import { Watch } from '../../site/watch.js'
import { codecs, Money } from '../../site/classes.js'
import { addNote, BUILD, type Note } from '../../site/notes.js'
import { Database } from '../../site/database.js'
import type { Probe } from '../../site/workers/probe.js'
import type { WorkerConfig } from '../../site/workers/stored.worker.js'
import { revive, spell } from '../../site/revive.js'

export interface AppConfig extends WorkerConfig {
  isOffline?: boolean
  partition?: string
  hidesSharedWorker?: boolean
  share?: 'everything' | 'requests'
  givesLoad?: boolean
  /** Without, the tab knows `addNote` only by its key. */
  hasDefinition?: boolean
}

export interface SaveOptions {
  scope?: string
  /** Waits for `env.user`. */
  isSigned?: boolean
  /** Waits for another `env` after a 401. */
  pausesOn401?: boolean
}

const tools = { Database, Money, revive, spell }

declare global {
  /** How far `Date.now` is ahead, once a test has set the clock. */
  var clockShiftMs: number
  interface Window {
    storageTools: typeof tools
    storageApp?: App
    startStorageApp(config: AppConfig): void
  }
}

/** What a test can reach inside a tab. */
export class App {
  readonly client: QueryClient
  readonly probe = wrap<Probe>(new BroadcastChannel(`probe ${BUILD}`))
  readonly watches = new Map<string, Watch>()
  readonly saves: MutationObserver[] = []
  /** What `onError` has heard: the `problem` of a storage error, or else the error as text. */
  readonly reports: string[] = []
  connections = 0
  /** For what a test wants to find in its next call. */
  kept: unknown
  readonly #hasDefinition: boolean | undefined

  constructor(config: AppConfig) {
    const {
      isOffline,
      partition,
      hidesSharedWorker,
      share,
      givesLoad,
      hasDefinition,
      ...forWorker
    } = config
    this.#hasDefinition = hasDefinition
    if (hidesSharedWorker) Reflect.deleteProperty(window, 'SharedWorker')
    onlineManager.setOnline(!isOffline)
    const name = JSON.stringify(forWorker)
    this.client = new QueryClient({
      connection: connect({
        sharedWorker: () =>
          new SharedWorker(new URL('../../site/workers/stored.worker.ts', import.meta.url), { type: 'module', name }),
        worker: () =>
          new Worker(new URL('../../site/workers/stored.worker.ts', import.meta.url), { type: 'module', name }),
        load: givesLoad ? () => import('../../site/workers/stored.worker.js') : undefined,
        version: BUILD,
        share,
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
  save(variables: unknown, { scope = 'notes', isSigned, pausesOn401 }: SaveOptions = {}): void {
    const kind = isSigned ? ['signed'] : pausesOn401 ? ['pausing'] : []
    this.#mutate({ mutationKey: ['save', ...kind], scope: { id: scope } }, variables)
  }

  /** Posts a note to `/api/addNote`, through the outbox and with a layer over the query `notes`. */
  addNote(note: Note, scope = 'notes'): void {
    const options = this.#hasDefinition ? addNote : { mutationKey: addNote.mutationKey }
    this.#mutate({ ...options, scope: { id: scope } }, note)
  }

  /** Nothing if the flush resolves. */
  flushError(): Promise<object | void> {
    return this.client.flush().catch((error) => {
      const { name, problem } = error
      return { isError: error instanceof Error, name, problem }
    })
  }

  #mutate<T>(options: MutationObserverOptions<unknown, Error, T>, variables: T): void {
    const observer = new MutationObserver(this.client, options)
    this.saves.push(observer as unknown as MutationObserver)
    observer.subscribe(() => {})
    // The observer's result has the error.
    observer.mutate(variables).catch(() => {})
  }
}

// Not every browser's driver hears of these.
const tellServer = (error: unknown) =>
  navigator.sendBeacon('/api/uncaught', JSON.stringify(`${error}`))
addEventListener('error', ({ error, message }) => tellServer(error ?? message))
addEventListener('unhandledrejection', ({ reason }) => tellServer(reason))

window.storageTools = tools
window.startStorageApp = (config) => void (window.storageApp = new App(config))
