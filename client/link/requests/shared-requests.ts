import type {
  Intent,
  OnOutcome,
  Poll,
  QueryHandle,
  Success,
  Write,
} from '../../../shared/engine/handles.js'
import type { Hold } from '../../../shared/engine/hold.js'
import { pageHash, type PageRequest } from '../../../shared/engine/pages.js'
import { intendsFetch } from '../../../shared/engine/plan-fetch.js'
import { resolveSetting, type Policy, type Settings } from '../../../shared/engine/policy.js'
import { EMPTY_STATE, hasBeenFetched, isStaleAt, withData } from '../../../shared/engine/state.js'
import type { Seed, State } from '../../../shared/engine/state.js'
import type { CancelOptions } from '../../../shared/errors.js'
import { noop } from '../../../shared/functions.js'
import type { Key } from '../../../shared/keys.js'
import { isObject, isPlainArray, isPlainObject } from '../../../shared/objects.js'
import { randomId } from '../../../shared/random-id.js'
import type { FirstSync, Update } from '../../../shared/wire/protocol.js'
import type { OwnLayers } from '../../layers/own-layers.js'
import type { Lazy } from '../command-stream.js'
import type { ReplicaHolder, SharedCall } from '../types.js'
import type { Wire } from '../wire.js'
import { ResultHolder } from './result-holder.js'
import { ResultRequest } from './result-request.js'

/** Less than the step between two worker timestamps, so adding it excludes only an equal one. */
const JUST_AFTER = 2 ** -11

/**
 * A query at the level `'requests'`. Its state is this tab's alone. Each call of its function asks
 * the shared cache instead, for a result that is as good as one of its own.
 *
 *     observers ◀─ the tab's own entry ─ request() ─▶ a replica that nobody observes ◀─▶ worker
 */
export class SharedRequests implements QueryHandle, Lazy {
  /** For the fetch under way: when its oldest part arrived, if it was taken from the cache. */
  updatedAt: number | undefined
  readonly #hash: string
  readonly #key: Key
  readonly #own: Hold
  readonly #holder: ReplicaHolder
  readonly #wire: Wire

  readonly #whole: ResultHolder
  /** Holds the page that was last asked for. */
  #page: ResultHolder | undefined
  /** The calls that the tab's own fetch is for. The first one started it. */
  #calls: { intent: Intent; policy: Policy }[] = []
  /** Whether the attempt under way has yet to ask for anything. */
  #isNewAttempt = false
  /** The next result's request must have begun after this logical timestamp of the worker's. */
  #after = 0
  /** The tab's current data was requested no earlier than this logical timestamp. */
  #begunAt = 0
  #finalError: unknown
  #layers: OwnLayers | undefined
  #unsent: { drops: boolean } | undefined

  constructor(hash: string, own: Hold, holder: ReplicaHolder, wire: Wire) {
    this.#hash = hash
    this.#key = own.entry.queryKey
    this.#own = own
    this.#holder = holder
    this.#wire = wire
    wire.tabState.watchInvalidations()
    this.#whole = this.#open(undefined, (state) => this.#firstSynced(state))
    this.#whole.onLayers = (news, shared) => this.#hearOfLayers(news, shared)
  }

  get firstSync(): FirstSync | undefined {
    return this.#whole.replica.firstSync
  }

  get own(): Hold {
    return this.#own
  }

  /** False once the query shares nothing any more. */
  get isSharing(): boolean {
    return !this.#whole.replica.local
  }

  touch(): void {
    this.#whole.replica.touch()
  }

  watch(isObserved: boolean, isActive: boolean): void {
    this.#whole.replica.watch(isObserved)
    this.#current?.watch(isObserved)
    this.#own.watch(isObserved, isActive)
  }

  poll(id: number, poll: Poll | undefined): void {
    this.#own.poll(id, poll)
  }

  fetch(intent: Intent, policy: Policy, done?: OnOutcome): void {
    const { entry } = this.#own
    const joined = this.#current
    const progress = this.#layers?.progress
    const run: Policy['specific']['run'] = (attempt) => {
      const { resolve, isLive, fetchMeta } = attempt
      const origin = fetchMeta?.fetchMore
        ? { progress, addsPage: true }
        : { fetchedAt: this.#wire.clock.steady() }
      attempt.resolve = (data, updatedAt) =>
        this.#layers
          ? this.#layers.admit({
              data,
              ...origin,
              isLive,
              take: (data) => resolve(data, updatedAt),
            })
          : resolve(data, updatedAt)
      this.#isNewAttempt = true
      this.updatedAt = undefined
      this.#holder.run(attempt)
    }
    if (!entry.current || (intent.cancelRefetch && entry.state.data !== undefined)) this.#calls = []
    this.#calls.push({ intent, policy })
    this.#own.fetch(intent, { ...policy, specific: { ...policy.specific, run } }, done)
    if (joined === this.#current) joined?.join(intent)
  }

  cancel(options: CancelOptions): void {
    this.#own.cancel(options)
  }

  resume(): void {
    this.#own.resume()
    this.#current?.resume()
  }

  write(write: Write): unknown {
    const data = this.#own.write(write)
    if (data !== undefined) this.outdate(false)
    return data
  }

  seed(seed: Seed): void {
    this.#own.seed(seed)
  }

  invalidate(): void {
    this.outdate(false)
    this.#own.invalidate()
    const { state, current } = this.#own.entry
    const request = this.#current
    if (state.data !== undefined || !request) return
    this.sendChanges()
    request.join({ cancelRefetch: false })
    if (current?.retrier.mayRetry !== false) return
    // Joining restored the retries that ended when the last observer left, so end them again.
    request.watch(true)
    request.watch(false)
  }

  /** As `invalidate`, but no other tab is concerned. */
  markStale(): void {
    const { entry } = this.#own
    if (!entry.state.isInvalidated) entry.dispatch({ type: 'invalidate' }, { keepsPolls: true })
  }

  setState(state: Partial<State>): void {
    this.#own.setState(state)
  }

  reset(state: State): void {
    this.outdate(true)
    this.#own.reset(state)
  }

  release(): void {
    this.#own.release()
  }

  stopSharing({ lingers }: { lingers: boolean }): void {
    this.sendChanges()
    const { replica } = this.#whole
    if (this.#whole.request) replica.fallBack()
    else replica.leave({ lingers })
  }

  /** Keeps the shared result from being served again. With `drops`, it is also deleted. */
  outdate(drops: boolean): void {
    this.#unsent = { drops: drops || this.#unsent?.drops === true }
    this.#wire.commands.sendLater(this)
  }

  sendChanges(): void {
    if (this.#unsent) this.#whole.replica.outdate(this.#unsent.drops)
    this.#unsent = undefined
  }

  /** Gives the shared cache a result that the tab got before it joined. */
  offer(page: PageRequest | undefined, seed: Seed): void {
    const lingers = !page || nameOf(page) !== undefined
    if (!lingers) return
    const { replica } = page ? this.#open(page) : this.#whole
    replica.seed(seed)
    if (page) replica.leave({ lingers })
  }

  /** Whether `error` ended a shared request, which has already had its retries. */
  isFinal(error: unknown): boolean {
    return error === this.#finalError
  }

  /** Records another tab's invalidation at `stamp`. Returns whether this tab's data predates it. */
  predates(stamp: number): boolean {
    this.#after = Math.max(this.#after, stamp)
    return this.#begunAt < stamp
  }

  /** One call of the query's function, made by whichever tab or worker makes it for all. */
  request(call: SharedCall): Promise<unknown> {
    const { attempt, page } = call
    const isFirst = this.#isNewAttempt && !attempt.fetchMeta?.fetchMore
    const [intent, settings] = this.#termsFor(call)
    // The last observer left before the fetch could start.
    if (this.#own.entry.current?.retrier.mayRetry === false) settings.retry = false
    const policy = { ...call.policy, specific: { ...call.policy.specific, ...settings } }
    const name = page && nameOf(page)
    if (page && !name) policy.specific.persist = false
    this.#isNewAttempt = false
    this.sendChanges()
    this.#page = page && this.#open(page)

    return new Promise((resolve, reject) => {
      const terms = { ...call, policy, after: this.#after, lingers: Boolean(name) }
      const request = new ResultRequest(this.#page ?? this.#whole, terms, {
        accepts: (cached) => !isFirst || this.#isGoodEnough(cached, call),
        received: ({ begunAt = 0 }) => {
          this.#after = Math.max(this.#after, begunAt + JUST_AFTER)
          if (isFirst) this.#begunAt = Math.max(this.#begunAt, begunAt)
        },
        calling: () => {
          const heardOf = this.#after
          return () => (this.#begunAt = Math.max(this.#begunAt, heardOf))
        },
        ended: (outcome) => {
          if (!outcome) return this.#own.cancel({ revert: true })
          if (!outcome.ok) return reject((this.#finalError = outcome.error))
          const { data, skipped, updatedAt } = outcome
          if (skipped && updatedAt) this.updatedAt = Math.min(this.updatedAt ?? Infinity, updatedAt)
          resolve(data)
        },
      })
      attempt.onDrop = () => request.cancel()
      if (page) request.watch(this.#own.isObserved)
      request.start({ ...intent, begunAt: call.begunAt })
    })
  }

  get #current(): ResultRequest | undefined {
    return (this.#page ?? this.#whole).request
  }

  /** What to ask the shared cache for, given why the tab's own fetch began. */
  #termsFor({ attempt, policy }: SharedCall): [Intent, Settings] {
    const { state, registered } = this.#own.entry
    const now = Date.now()
    if (attempt.fetchMeta?.fetchMore) return [{ ifStaleAt: now }, {}]
    // A later page only has to be newer than the one before it, and does not wait for the network.
    if (!this.#isNewAttempt) {
      const isAlways = resolveSetting('networkMode', policy, registered) === 'always'
      const networkMode = isAlways ? 'always' : 'offlineFirst'
      return [{ ifStaleAt: now }, { staleTime: Infinity, networkMode }]
    }
    const { intervalMs, ifStaleAt, ifEmpty, cancelRefetch, oncePerReconnect } =
      this.#calls[0]!.intent
    if (!intervalMs) return [{ ifStaleAt, ifEmpty, cancelRefetch, oncePerReconnect }, {}]
    const ageMs = now - Math.max(state.dataUpdatedAt, state.errorUpdatedAt)
    return [{ ifStaleAt: now, intervalMs }, { staleTime: Math.min(intervalMs, ageMs) }]
  }

  /**
   * The worker has judged a cached result only for the call that started the fetch, and by the
   * query's options of now, which another observer may have replaced.
   */
  #isGoodEnough({ data, updatedAt = 0 }: Success, { page, staleTimeFor }: SharedCall): boolean {
    const pages = page && { pages: [data], pageParams: [page.pageParam] }
    const state = withData(EMPTY_STATE, pages ?? data, updatedAt)
    const [first, ...joined] = this.#calls
    const isStale = ({ intent, policy }: { intent: Intent; policy: Policy }): boolean => {
      const { registered } = this.#own.entry
      const staleTime = staleTimeFor?.(state) ?? resolveSetting('staleTime', policy, registered)
      return intendsFetch(intent, state, staleTime)
    }
    const { ifStaleAt, oncePerReconnect } = first?.intent ?? {}
    const checksFirst = ifStaleAt && (staleTimeFor ?? !oncePerReconnect)
    return !joined.some(isStale) && !(checksFirst && isStale(first!))
  }

  #open(page: PageRequest | undefined, onFirstSync: (state: State) => void = noop): ResultHolder {
    const result = new ResultHolder(
      this.#key,
      this.#own,
      this.#holder,
      this.#wire,
      !page,
      onFirstSync,
    )
    const hash = page ? pageHash(this.#hash, nameOf(page) ?? randomId()) : this.#hash
    result.replica = this.#wire.hold(hash, this.#key, result, {
      page,
      hasLayers: !page && this.#holder.overlay !== undefined,
    })
    return result
  }

  #hearOfLayers(news: Update['layers'] | 'left', shared: unknown): void {
    const layers = this.#layers
    if (news === 'left' || !news) {
      this.#layers = undefined
      if (news) return layers?.abandon()
      return layers ? layers.end() : this.#endOldView()
    }
    if (!news.own) return layers?.suspend()
    this.#layers ??= new this.#wire.layerCode!.OwnLayers(
      this.#whole.replica.ref,
      this.#wire,
      this.#own,
      this.#holder,
    )
    this.#layers.hear(news.own, shared)
  }

  /** Removes an optimistic view that may be left from before a fallback. */
  #endOldView(): void {
    const { overlay } = this.#holder
    if (overlay && (overlay.wasCutOff || overlay.view !== undefined))
      overlay.setView(undefined, this.#own.entry.state.data, this.#wire.hasMissedOnlyFailures)
    overlay?.refresh()
  }

  #firstSynced(state: State): void {
    const { registered, isStored } = this.firstSync!
    const { entry } = this.#own
    if (registered) entry.registered = registered
    if (!this.#layers && !this.#whole.replica.layers?.isAwaited) this.#endOldView()
    // After a fallback, restore only an empty query: the tab has already seen the stored data.
    if (isStored && (!this.#holder.hasSynced || entry.state.data === undefined))
      this.#restore(state, state.data)
    const feed = isStored && entry.state.data === undefined && this.#holder.feed()
    if (feed) {
      const first = this.#open({ pageParam: feed.start, direction: 'forward' }, (page) => {
        this.#restore(
          page,
          page.data === undefined ? undefined : { pages: [page.data], pageParams: [feed.start] },
        )
        first.replica.leave({ lingers: true })
      })
    }
    // The worker's `networkMode` may let a paused fetch start offline.
    if (registered) this.#own.resume()
    this.#holder.firstSynced()
  }

  /** Shows the stored data, so that the query has some while it refetches or is offline. */
  #restore(state: State, data: unknown): void {
    const take = (data: unknown): void => this.#takeStored(state, data)
    const { entry } = this.#own
    if (!this.#layers || data === undefined || entry.state.data !== undefined) take(data)
    else if (!this.#layers.isAwaited) this.#layers.admit({ data, fetchedAt: 0, take })
  }

  #takeStored({ dataUpdatedAt: updatedAt, isInvalidated }: State, data: unknown): void {
    const { entry } = this.#own
    if (data === undefined || hasBeenFetched(entry.state) || !this.isSharing) return
    const wasEmpty = entry.state.data === undefined
    this.#own.seed({ data, updatedAt, isDated: true, isInvalidated })
    entry.keepThroughCancel()
    // Cancel a fetch that has sent no request yet, and that this data would have made unnecessary.
    const [{ intent, policy } = {}, joined] = this.#calls
    if (!wasEmpty || !entry.current || this.#current || joined || !intent || !policy) return
    const staleTime = resolveSetting('staleTime', policy, entry.registered)
    const isFresh = intent.ifStaleAt && !isStaleAt(entry.state, staleTime, intent.ifStaleAt)
    if (isFresh || intent.ifEmpty) this.#own.cancel({ revert: true })
  }
}

/**
 * A page's cache name. `undefined` if JSON cannot represent its param, since names could collide.
 */
function nameOf({ pageParam, direction }: PageRequest): string | undefined {
  const refuseLossy = (_name: string, value: unknown): unknown => {
    const isPlain = isObject(value)
      ? isPlainObject(value) || isPlainArray(value)
      : typeof value !== 'function'
    if (!isPlain) throw new TypeError()
    return value
  }
  try {
    return direction + JSON.stringify({ pageParam }, refuseLossy)
  } catch {
    return undefined
  }
}
