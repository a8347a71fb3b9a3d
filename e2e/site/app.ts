import { experimental_streamedQuery, focusManager, MutationObserver, onlineManager } from 'tabquery'
import { OutcomeUnknownError, QueryClient, QueryObserver } from 'tabquery'
import type { ConnectionInfo, MutationObserverOptions, QueryObserverOptions } from 'tabquery'
import { BOUND_VALUES } from './bound-values.js'
import { HttpError, Money } from './classes.js'
import type { AppConfig } from './config.js'
import { Connector } from './connector.js'
import { describeError } from './describe-error.js'
import { queryFunction, saveFunction } from './functions.js'
import { startInspector } from './inspector.js'
import { addNote, type Note } from './notes.js'
import { reachProbe, reachWorkerClient, rethrowWorkerErrors } from './test-channels.js'
import { Watch } from './watch.js'

export type ObserveOptions = Partial<QueryObserverOptions>
type SaveOptions<T> = MutationObserverOptions<unknown, Error, T>

/** What a test can reach inside a tab. */
export class App {
  client: QueryClient
  readonly connector: Connector
  readonly inspector: ReturnType<typeof startInspector> | undefined
  readonly workerClient = reachWorkerClient()
  readonly probe = reachProbe()

  // A test's function is sent to the page as text, so it can import nothing.
  readonly Money = Money
  readonly HttpError = HttpError
  readonly boundValues = BOUND_VALUES
  readonly describeError = describeError
  readonly focusManager = focusManager
  readonly streamedQuery = experimental_streamedQuery

  readonly startedAtMs = Date.now()
  /** Every change of the connection, with the time on the wall clock. */
  readonly changes: (ConnectionInfo & { atMs: number })[] = []
  readonly watches = new Map<string, Watch>()
  /** The observer of each mutation, in the order of the calls. */
  readonly saves: Pick<MutationObserver<unknown, Error, unknown>, 'getCurrentResult'>[] = []
  /** How each mutation has ended, in the order of the ends. */
  readonly outcomes: unknown[] = []
  /** How many times the page has come back from the back/forward cache. */
  restores = 0
  /** For a test's own callbacks to write to. */
  readonly log: unknown[] = []
  /** For a test's own count. */
  writes = 0
  readonly #config: AppConfig

  constructor(config: AppConfig) {
    this.#config = config
    if (config.hidesSharedWorker) Reflect.deleteProperty(window, 'SharedWorker')
    if (config.isOffline) onlineManager.setOnline(false)
    if (!config.expectsWorkerErrors) rethrowWorkerErrors()
    addEventListener('pageshow', ({ persisted }) => persisted && this.restores++)
    this.connector = new Connector(config)
    this.client = this.#createClient()
    this.inspector = config.inspector && startInspector(this.client, config.inspector === 'open')
  }

  reconnect(): void {
    this.client.dispose()
    this.client = this.#createClient()
  }

  queryOptions(name: string) {
    const { closures, staleTime } = this.#config
    return {
      queryKey: [name],
      ...(staleTime !== undefined && { staleTime }),
      ...(closures && { queryFn: queryFunction('closure', name) }),
    }
  }

  observe(name: string, options: ObserveOptions = {}): void {
    const observer = new QueryObserver(this.client, { ...this.queryOptions(name), ...options })
    this.watches.set(name, new Watch(observer))
  }

  unobserve(name: string): void {
    this.watch(name).stop()
    this.watches.delete(name)
  }

  watch(name: string): Watch {
    const watch = this.watches.get(name)
    if (!watch) throw new Error(`This tab does not observe "${name}".`)
    return watch
  }

  /** Starts a mutation that posts `variables` to `/api/save`. */
  save<T>(variables: T, options: SaveOptions<T> = {}): void {
    const closure = this.#config.closures && { mutationFn: saveFunction('closure') }
    this.#mutate({ mutationKey: ['save'], ...closure, ...options }, variables)
  }

  /** Saves `text`, which the named query shows meanwhile. */
  saveWithGuess(text: string, name: string): void {
    this.save(text, { onMutate: () => this.client.setQueryData([name], text) })
  }

  /** Posts a note to `/api/addNote`, through the outbox and with a layer over the query `notes`. */
  addNote(note: Note, scope = 'notes'): void {
    const options = this.#config.hasDefinition ? addNote : { mutationKey: addNote.mutationKey }
    this.#mutate({ ...options, scope: { id: scope } }, note)
  }

  /** Adds one at each turn of the event loop, and resolves when the worker has all of it. */
  async count(name: string, times: number): Promise<void> {
    for (let done = 0; done < times; done++) {
      this.client.setQueryData<number>([name], (n) => n! + 1)
      await nextTask()
    }
    await this.client.flush()
  }

  /** Nothing if the flush resolves. */
  flushError(): Promise<object | void> {
    return this.client.flush().catch((error) => {
      const { name, problem } = error
      return { isError: error instanceof Error, name, problem }
    })
  }

  #mutate<T>(options: SaveOptions<T>, variables: T): void {
    const observer = new MutationObserver(this.client, options)
    this.saves.push(observer as MutationObserver<unknown, Error, unknown>)
    observer.subscribe(() => {})
    observer.mutate(variables).then(
      (data) => this.outcomes.push({ data }),
      (error) => this.outcomes.push(error instanceof OutcomeUnknownError ? 'unknown' : `${error}`),
    )
  }

  #createClient(): QueryClient {
    const client = new QueryClient({ connection: this.connector.connect() })
    client.subscribeToConnection((info) => this.changes.push({ ...info, atMs: Date.now() }))
    client.mount()
    return client
  }
}

/** Unlike a timer, a message is not slowed down in a background tab. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel()
  port2.postMessage(null)
  return new Promise((resolve) => (port1.onmessage = () => resolve(port1.close())))
}
