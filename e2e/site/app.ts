import { connect, MutationObserver, OutcomeUnknownError, QueryClient } from 'tabquery'
import { QueryObserver, type ConnectionInfo, type QueryObserverOptions } from 'tabquery'
import { Watch } from './watch.js'
import { BUILD, request } from './api.js'
import { BOUND_VALUES } from './bound-values.js'
import { Relay } from './relay.js'

export type ObserveOptions = Partial<QueryObserverOptions>

export interface AppConfig {
  /** Without, the tab has no functions, and only the worker's can serve. */
  closures?: boolean
  /** The optional ways to the worker's code that `connect` is given. */
  gives?: ('worker' | 'load')[]
  hidesSharedWorker?: boolean
  /** Replaces the SharedWorker's script. */
  workerUrl?: string
  hasRelay?: boolean
  /** Long by default here, so that a busy machine causes no fallback. */
  timeoutMs?: number | 'default'
}

declare global {
  interface Window {
    app: App
    startFaultsApp(config: AppConfig): void
  }
}

/** What a test can reach inside a tab. Anything that it returns has to pass through JSON. */
export class App {
  client: QueryClient
  readonly relay = new Relay((name) => this.#createSharedWorker(name))
  /** Every change of the connection, with the time on the wall clock. */
  readonly changes: (ConnectionInfo & { atMs: number })[] = []
  readonly workerErrors: string[] = []
  /** How each mutation has ended, in order. */
  readonly outcomes: unknown[] = []
  readonly watches = new Map<string, Watch>()
  readonly startedAtMs = Date.now()
  readonly boundValues = BOUND_VALUES
  restores = 0
  /** How many times the page has made a `SharedWorker`. */
  dials = 0
  /** For a test's own count. */
  writes = 0
  readonly #config: AppConfig

  constructor(config: AppConfig) {
    this.#config = config
    if (config.hidesSharedWorker) Reflect.deleteProperty(window, 'SharedWorker')
    addEventListener('pageshow', ({ persisted }) => persisted && this.restores++)
    this.client = this.#connect()
  }

  reconnect(): void {
    this.client.dispose()
    this.client = this.#connect()
  }

  queryOptions(name: string) {
    const queryFn = () => request('closure', name)
    return { queryKey: [name], staleTime: 600_000, ...(this.#config.closures && { queryFn }) }
  }

  observe(name: string, options: ObserveOptions = {}): void {
    const observer = new QueryObserver(this.client, { ...this.queryOptions(name), ...options })
    this.watches.set(name, new Watch(observer))
  }

  unobserve(name: string): void {
    this.watches.get(name)!.stop()
    this.watches.delete(name)
  }

  /** Posts `text` to `/api/save`. Meanwhile the query named `guessAt` shows it optimistically. */
  save(text: string, guessAt?: string): void {
    const mutationFn = () => request('closure', 'save', text)
    new MutationObserver<unknown, Error, string>(this.client, {
      mutationKey: ['save'],
      ...(this.#config.closures && { mutationFn }),
      onMutate: () => guessAt && this.client.setQueryData([guessAt], text),
    })
      .mutate(text)
      .then(
        (data) => this.outcomes.push({ data }),
        (error) =>
          this.outcomes.push(error instanceof OutcomeUnknownError ? 'unknown' : `${error}`),
      )
  }

  /** Adds one at each turn of the event loop, and resolves when the worker has all of it. */
  async count(name: string, times: number): Promise<void> {
    for (let done = 0; done < times; done++) {
      this.client.setQueryData<number>([name], (n) => n! + 1)
      await nextTask()
    }
    await this.client.flush()
  }

  #connect(): QueryClient {
    const { gives = [], hasRelay, timeoutMs = 20_000 } = this.#config
    const client = new QueryClient({
      connection: connect({
        sharedWorker: () => (hasRelay ? this.relay.open() : this.#createSharedWorker('')),
        worker: gives.includes('worker') ? createWorker : undefined,
        load: gives.includes('load') ? () => import('./workers/functions.worker.js') : undefined,
        version: BUILD,
        timeoutMs: timeoutMs === 'default' ? undefined : timeoutMs,
        onError: (error) => this.workerErrors.push(String(error)),
      }),
    })
    client.subscribeToConnection((info) => this.changes.push({ ...info, atMs: Date.now() }))
    client.mount()
    return client
  }

  #createSharedWorker(name: string): SharedWorker {
    this.dials++
    const { workerUrl } = this.#config
    if (workerUrl) return new SharedWorker(workerUrl, { type: 'module' })
    return new SharedWorker(new URL('./workers/functions.worker.ts', import.meta.url), { type: 'module', name })
  }
}

/** Unlike a timer, a message is not slowed down in a background tab. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel()
  port2.postMessage(null)
  return new Promise((resolve) => (port1.onmessage = () => resolve(port1.close())))
}

function createWorker(): Worker {
  return new Worker(new URL('./workers/functions.worker.ts', import.meta.url), { type: 'module' })
}

window.startFaultsApp = (config) => void (window.app = new App(config))
