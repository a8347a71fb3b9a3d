import type { Clock } from '../../shared/clock.js'
import type { MutationHandle } from '../../shared/engine/handles.js'
import { isClosure, needsWorker, NO_POLICY, resolveSetting } from '../../shared/engine/policy.js'
import type { Runner } from '../../shared/engine/policy.js'
import { missingFunction } from '../../shared/errors.js'
import { noop } from '../../shared/functions.js'
import { randomId } from '../../shared/random-id.js'
import type { Topic } from '../../shared/wire/protocol.js'
import type { QueryClient } from '../core/query-client.js'
import type { Query } from '../core/query/query.js'
import type {
  BulkCall,
  FallbackReason,
  MutationCall,
  MutationRequest,
  Sharing,
} from '../core/sharing.js'
import type { LinkedClient } from '../link/linked-client.js'
import { checkEnv } from './check-env.js'
import { unconfirmedClear, watchForClears, type ClearNews } from './clear-news.js'
import { ClearNotifier } from './clear-notifier.js'
import type { ConnectOptions } from './connect.js'
import { EarlyBinding, type EarlyData } from './early-binding.js'
import { takeTurn } from './first-tab.js'
import { LinkLoader } from './link-loader.js'
import { EVERYTHING, FIRST_LOADS, NOTHING, OWN_FUNCTIONS, Permission } from './permission.js'
import type { Level } from './permission.js'
import type { StartPlatform } from './platform.js'

/** How long a tab waits for the first one to join, whose results may save it its requests. */
const TURN_MS = 2000

/** How long the worker and the link wait for a tab to learn whether it may fetch by itself. */
const DECISION_MS = 30

/** With more than these, one invalidation of everything stands in for the rest. */
const MAX_KEPT_ACTIONS = 1000
/** An app may clear whenever a fetch fails, so a restart after each clear could go on for ever. */
const MAX_RESTARTS = 2

/** A mutation that needs the worker. Unless it has run here, it moves there at the join. */
export interface EarlyMutation {
  request: MutationRequest
  call: MutationCall
  hasRun?: boolean
  /** Makes the attempt that waits for the worker, if the tab has the function. */
  runNow?(): void
  /** It has been removed from the mutation cache. */
  hasLeft?: boolean
  /** How many clears the tab knew of at the call. */
  clearCount: number
  /** The tab has moved to another partition since it started. A durable one is stored all the same. */
  isLeftBehind?: boolean
}

/** An action by filter, as the tab's cache was at the call. */
export interface EarlyAction extends BulkCall {
  /** The tab's queries with the filter's key, whether or not they match the rest of it. */
  judged: Query[]
}

/** What the link's code gives each step. */
export interface Joining {
  linked: LinkedClient
  takeMutation(mutation: EarlyMutation): void
  takeWrites(early: EarlyBinding, data: EarlyData): void
  takeAction(action: EarlyAction): Promise<unknown>
}

/**
 * A client's time before it has joined its worker. It starts the worker and loads the link's code.
 * Meanwhile its queries live in this thread, and what concerns other tabs is kept as steps.
 *
 *     worker  ├── download ──┤── start ──┤
 *     link    ├── download ──┤ handshake ┤ join: the steps in order, then each query
 *     fetch    ├───── in this tab, if it is the only one ──┤
 */
export class Startup implements Sharing {
  readonly permission = new Permission()
  readonly steps: ((joining: Joining) => unknown)[] = []
  readonly mutations: EarlyMutation[] = []
  readonly clears = new ClearNotifier()
  /** The ids of the clears that the tab has acted on. */
  readonly clearIds = new Set<string>()
  /** By the steady clock. */
  readonly bornAt: number
  readonly firstPartition: string
  /** Aborts when the client has been disposed, and has nothing left to send. */
  readonly lifetime = new AbortController()
  /** The one that was started ahead of the link, and whether its script has failed. */
  worker: { instance: SharedWorker; hasFailed?: boolean } | undefined
  /** By the steady clock: when the tab last acted on a clear. */
  clearedAt = 0
  /** Whether any mutation has ended. */
  hasMutated = false
  /** Why a mutation that needed the worker has ended without it, unless a clear was the reason. */
  loss: unknown
  /** Lets the other tabs join. */
  endTurn = noop
  readonly #loader: LinkLoader
  #clearWatch: AbortController | undefined
  #announceClear: (clear: ClearNews) => void = noop
  #actionCount = 0
  /** What has been written blind since a mutation became pending. */
  readonly #edits = new Set<EarlyData>()
  /** Whether the app counts on a worker for a mutation or a clear. */
  #needsWorker = false

  constructor(
    readonly client: QueryClient,
    readonly options: ConnectOptions,
    readonly platform: StartPlatform,
  ) {
    this.bornAt = platform.clock.steady()
    this.firstPartition = client.runtime.partition
    this.#loader = new LinkLoader(platform, (...trouble) => this.#goAlone(...trouble))
    client.runtime.info = { mode: 'shared-worker', status: 'connecting' }
    this.#watchClears()
    void this.#start()
  }

  bind(query: Query): void {
    if (!this.client.runtime.isDisposed) query.binding = new EarlyBinding(query, this)
  }

  enqueue(request: MutationRequest, call: MutationCall): MutationHandle {
    const { runtime } = this.client
    if (!needsWorker(request)) return runtime.enqueue(request, call)
    const { policy, key } = request
    const own = resolveSetting('run', policy, NO_POLICY)
    const calledAt = this.platform.clock.steady()
    const mutation: EarlyMutation = {
      request: { ...request, calledAt },
      call,
      clearCount: this.clearIds.size,
    }
    // One that should be stored must not overtake the outbox, while that may yet come within reach.
    const level = own && (isClosure(policy) || !request.isDurable) ? OWN_FUNCTIONS : EVERYTHING
    const run: Runner = (attempt) => {
      let isDue = true
      const runHere = (): void => {
        if (!isDue || !attempt.isLive()) return
        isDue = false
        mutation.hasRun = true
        if (own) own(attempt)
        else attempt.reject(missingFunction('mutationFn', key), true)
      }
      mutation.runNow = own && runHere
      this.permission.when(level, runHere)
    }
    if (!isClosure(policy)) {
      this.#needsWorker = true
      call.result.catch((error) => {
        if (mutation.clearCount === this.clearIds.size && !mutation.isLeftBehind) this.loss = error
      })
    }
    this.mutations.push(mutation)
    this.steps.push((joining) => joining.takeMutation(mutation))
    const specific = { ...policy.specific, run }
    const handle = runtime.enqueue({ ...request, policy: { ...policy, specific } }, call)
    handle.leave = () => ((mutation.hasLeft = true), handle.finish())
    return handle
  }

  actOnMatches(call: BulkCall): Promise<unknown> | undefined {
    const { type } = call.action
    const { queryKey, exact } = call.filters
    const empties = type === 'remove' || type === 'reset'
    if (empties) forgetWrites(call.matches)
    // By the join, the fetches that a cancel was meant for are over.
    else if (type === 'cancel' || this.#actionCount++ > MAX_KEPT_ACTIONS) return undefined
    const judged = this.client.getQueryCache().findAll({ queryKey, exact })
    const kept: EarlyAction =
      empties || this.#actionCount <= MAX_KEPT_ACTIONS
        ? { calledAt: this.platform.clock.now(), ...call, judged }
        : { action: { type: 'invalidate' }, filters: {}, matches: [], judged: [] }
    return new Promise((resolve, reject) => {
      this.steps.push((joining) => joining.takeAction(kept).then(resolve, reject))
      // The caller waits only if there may be other tabs whose queries it concerns.
      this.permission.when(
        this.client.runtime.sharesAll ? FIRST_LOADS : NOTHING,
        () => this.client.runtime.sharing === this && resolve(undefined),
      )
    })
  }

  /** The app may be undoing a write by filter. */
  wrote(query: Query, data: unknown): void {
    const isKept = this.#actionCount > 0 && this.steps.length < MAX_KEPT_ACTIONS
    if (isKept) this.steps.push(({ linked }) => linked.wrote(query, data))
  }

  /** For a query that leaves the cache. */
  keepWrites(early: EarlyBinding, data: EarlyData): void {
    this.steps.push((joining) => joining.takeWrites(early, data))
  }

  noteWrite(data: EarlyData): void {
    // A tab that is alone has seen all that there is.
    const isBlind = this.permission.level !== FIRST_LOADS
    if (isBlind && this.client.runtime.pendingMutations.size > 0) this.#edits.add(data)
  }

  mutationSettled(): void {
    this.hasMutated = true
  }

  mutationEnded(hasFailed: boolean): void {
    for (const data of this.#edits) data.isInDoubt ||= hasFailed
    if (this.client.runtime.pendingMutations.size === 0) this.#edits.clear()
  }

  outwait(resumed: Promise<unknown>): Promise<unknown> {
    if (this.mutations.length === 0) return resumed
    return Promise.race([resumed, this.#whenLinked((linked) => linked.outwait(resumed))])
  }

  planRestart(): () => boolean {
    return () => this.clearIds.size <= MAX_RESTARTS
  }

  ask(topic: Topic, argument?: unknown): Promise<unknown> {
    return this.#whenLinked((linked) => linked.ask(topic, argument))
  }

  applied(): Promise<unknown> {
    return this.#whenLinked((linked) => linked.applied())
  }

  async ready(): Promise<void> {
    await this.#whenLinked((linked) => linked.ready(), OWN_FUNCTIONS)
  }

  async flush(): Promise<void> {
    const isFlushed = await this.#whenLinked((linked) => linked.flush().then(() => true))
    if (isFlushed || !this.#needsWorker) return
    throw new Error('The worker is out of reach, so a mutation or a clear() has not reached it.')
  }

  setEnv(given: object): void {
    checkEnv(given, this.options.codecs)
    const [values, calledAt] = [{ ...given }, this.platform.clock.steady()]
    this.steps.push(({ linked }) => linked.setEnv(values, calledAt))
  }

  clear(): void {
    if (!this.clears.ownClear()) return
    // But for the wait, these would have been sent by now. One may be the logout request.
    for (const { runNow } of this.mutations) runNow?.()
    const [id, date] = [randomId(), this.platform.clock.now()]
    unconfirmedClear(this.#cacheName, this.platform).write(() => ({ id, date }))
    this.#announceClear({ id, at: date })
    this.#needsWorker = true
    this.#keepClear(id, date)
  }

  switchTo(partition: string): void {
    for (const mutation of this.mutations) {
      mutation.isLeftBehind ??=
        Boolean(mutation.call.hasStarted) && mutation.clearCount === this.clearIds.size
    }
    this.#watchClears()
    this.steps.push(({ linked }) => linked.switchTo(partition))
    for (const listener of this.client.runtime.linkListeners) listener()
  }

  dispose(): void {
    const isUnused = this.steps.length === 0
    this.steps.push(({ linked }) => linked.dispose())
    this.stop()
    if (isUnused || this.permission.level === EVERYTHING) this.#abandon()
  }

  /** The link is open, and has timeouts of its own. */
  linkOpened(): void {
    this.#loader.cancelDeadline()
    if (this.permission.level > FIRST_LOADS) this.permission.set(NOTHING)
  }

  /** Stops listening to other tabs. */
  stop(): void {
    this.#clearWatch?.abort()
  }

  get #cacheName(): Pick<ConnectOptions, 'name' | 'partition'> {
    return { name: this.options.name, partition: this.client.runtime.partition }
  }

  #abandon(): void {
    this.lifetime.abort()
    this.#loader.cancelDeadline()
    this.worker?.instance.port.close()
    this.permission.set(EVERYTHING)
  }

  /** Gives nothing if the tab has to do without the link, as far as `level` says. */
  #whenLinked(use: (linked: LinkedClient) => unknown, level: Level = EVERYTHING): Promise<unknown> {
    if (this.permission.level >= level) return Promise.resolve()
    return new Promise((resolve) => {
      let isOpen = true
      this.steps.push(({ linked }) => isOpen && resolve(use(linked)))
      this.permission.when(level, () => resolve(void (isOpen = false)))
    })
  }

  #startWorker(): void {
    const { hasSharedWorker, lockManager } = this.platform
    try {
      if (!hasSharedWorker || !lockManager) return
      const instance = this.options.sharedWorker()
      const worker: Startup['worker'] = { instance }
      instance.addEventListener('error', () => (worker.hasFailed = true), {
        signal: this.lifetime.signal,
      })
      this.worker = instance.port && worker
    } catch {
      // The link tries again, and reports it.
    }
  }

  async #start(): Promise<void> {
    const { options, platform, permission } = this
    const { signal } = this.lifetime
    const hasDatabase = platform.hasDatabase().catch(() => true)
    const turnEnded = new Promise<void>((resolve) => (this.endTurn = resolve))
    const { isFirst, turn } = takeTurn(options, platform, signal, turnEnded)
    const decided = Promise.all([isFirst, hasDatabase]).then(([isAlone, isStored]) => {
      const mayLoad = isAlone && !isStored && this.clearIds.size === 0
      if (mayLoad && permission.level === NOTHING) permission.set(FIRST_LOADS)
    })

    // A tab that is alone starts its fetches first: a worker's start would delay the decision.
    await atMost(
      platform.clock,
      DECISION_MS,
      isFirst.then((isAlone) => (isAlone ? decided : undefined)),
    )
    if (signal.aborted) return
    this.#startWorker()
    const code = await this.#loader.load(signal, options.timeoutMs)
    if (permission.level <= FIRST_LOADS) this.#loader.cancelDeadline()
    // From now, since the first tab has been waiting for the same download.
    await atMost(platform.clock, TURN_MS, turn)
    if (!signal.aborted) code?.openLink(this)
  }

  #goAlone(level: Level, reason: FallbackReason, detail: string): void {
    const { runtime } = this.client
    // The worker closes a port that stays unused.
    this.worker?.instance.port.close()
    this.worker = undefined
    this.endTurn()
    runtime.setInfo({ mode: 'in-thread', status: 'connected', reason, detail })
    this.permission.set(level)
    if (runtime.isDisposed && level === EVERYTHING) this.#abandon()
  }

  #watchClears(): void {
    this.stop()
    const { signal } = (this.#clearWatch = new AbortController())
    this.#announceClear = watchForClears(this.#cacheName, this.platform, signal, ({ id, at }) => {
      if (this.clearIds.has((id ??= String(at)))) return
      this.#keepClear(id, at)
      this.clears.foreignClear(this.client)
    })
  }

  #keepClear(id: string, date: number): void {
    const { clock } = this.platform
    const time = Math.max(this.bornAt, clock.steady() - Math.max(0, clock.now() - date))
    this.clearIds.add(id)
    this.clearedAt = clock.steady()
    if (this.permission.level === FIRST_LOADS) this.permission.set(NOTHING)
    forgetWrites(this.client.getQueryCache().getAll())
    this.steps.push(({ linked }) => linked.takeClear(id, time))
  }
}

function forgetWrites(queries: Query[]): void {
  for (const { binding } of queries) if (binding instanceof EarlyBinding) binding.forgetWrites()
}

function atMost(clock: Clock, ms: number, promise: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve) => {
    const cancel = clock.after(ms, () => resolve(undefined))
    void promise.then(resolve).then(cancel)
  })
}
