import type { OnOutcome, Outcome } from '../../shared/engine/handles.js'
import { mayStart, resolveSetting } from '../../shared/engine/policy.js'
import { transition, type Action, type State } from '../../shared/engine/state.js'
import { CancelledError, type CancelOptions } from '../../shared/errors.js'
import { Burst } from './burst.js'
import { Overlap, PATIENCE_MS } from './overlap.js'
import { cachedOutcome, toRequest, type Call, type Obstacle, type Request } from './request.js'
import { showEarlier } from './results.js'
import type { SharedEntry } from './shared-entry.js'
import type { SharedFetch } from './shared-fetch.js'
import { idsOf, type Actor, type SharedHold } from './shared-hold.js'

const LONGEST_WAIT_MS: Record<Obstacle, number> = {
  // Another tab's mutation has written to the query, and the server may not have that yet.
  edit: 10_000,
  // Another tab has cancelled the fetch, as a rule in order to write.
  cancel: 1000,
  // Another tab needs the fetch under way, and that fetch cannot serve this request.
  fetch: PATIENCE_MS,
  burst: 1000,
}

/** A request that was interrupted this often, or outwaited an edit, is not interrupted again. */
const MAX_INTERRUPTIONS = 2

function isProtected({ interruptions, outwaited }: Request): boolean {
  return interruptions >= MAX_INTERRUPTIONS || outwaited?.includes('edit') === true
}

/**
 * Decides when each request for a shared query is fetched. A request joins the fetch under way if
 * that can serve it, waits if starting one would harm another tab, and else starts one. What
 * another tab does may delay a request, but never ends it.
 *
 * An edit is an optimistic write whose mutation is pending. A passive hold belongs to a tab that
 * keeps its own state of the query and shares only requests.
 */
export class RequestQueue {
  readonly #entry: SharedEntry
  readonly #open = new Set<Request>()
  #overlap: Overlap | undefined
  #burst: Burst | undefined
  /**
   * The tabs whose retries have run out while the fetch goes on for another. Each shows its error.
   */
  #spent: Map<Actor, { action: Action; count: number; at: number }> | undefined

  constructor(entry: SharedEntry) {
    this.#entry = entry
  }

  get isOpen(): boolean {
    return this.#open.size > 0
  }

  get isIdle(): boolean {
    return this.#open.size === 0 && !this.#burst && !this.#entry.current
  }

  add(call: Call): void {
    const { host } = this.#entry
    const { hold } = call
    host.stamps.advancePast(call.intent.after ?? 0)
    this.#spent?.delete(call.tab)
    const cached = cachedOutcome(call)
    const request = cached ? undefined : toRequest(call)
    hold.hasOwnData = true
    hold.hasRead ||= !cached || hold.isObserved
    hold.hasLeft = false
    if (!request) return call.done?.(cached!)
    if (this.#merge(request)) return
    const { current } = this.#entry
    const isUrgent = request.isExplicit || (current && !current.beginsAfter(request.notBefore))
    if (isUrgent && host.tabs.size > 1) this.#joinBurst(request)
    this.#open.add(request)
    this.#place(request)
  }

  /** The entry's state, with the fetch as it concerns one tab. */
  stateFor(tab: Actor): State {
    const { state, current } = this.#entry
    const own = [...this.#open].filter((request) => request.tab === tab)
    // A request that waits counts as the tab's fetch, unless it waits because it was cancelled.
    const waiting = own.find(({ waitsFor }) => waitsFor && waitsFor.obstacle !== 'cancel')
    if (waiting) {
      const fetchStatus = this.#hasNetwork(waiting) ? 'fetching' : 'paused'
      return { ...state, fetchStatus, fetchMeta: waiting.intent.meta ?? null }
    }
    const spent = this.#spent?.get(tab)
    if (spent)
      return transition({ ...state, fetchFailureCount: spent.count }, spent.action, spent.at)
    // Many apps load no more while `isFetching`, so another tab's hung request must not show.
    const isHidden = current?.isOverdue && own.length === 0 && state.data !== undefined
    return isHidden ? { ...state, fetchStatus: 'idle' } : state
  }

  /** The tabs that the fetch under way is for. */
  get askers(): Set<Actor> {
    return new Set(this.#joined.map(({ tab }) => tab))
  }

  /**
   * Whether the fetch serves only a restart that another tab's clear, removal or reset imposed on
   * this hold. No other tab should take such a fetch over.
   */
  isRestartOf(hold: SharedHold): boolean {
    const joined = this.#joined
    return joined.length > 0 && joined.every((one) => one.hold === hold && one.intent.isImposed)
  }

  /** Places the waiting requests again. Call when one of their obstacles may have gone. */
  reconsider(): void {
    for (const request of [...this.#open]) {
      if (!request.ticket && this.#open.has(request)) this.#place(request)
    }
    if (this.#burst?.isQuiet && !this.#entry.current) this.#burst = undefined
  }

  /** Ends this tab's requests, and stops the fetch. Other tabs' requests are made again. */
  cancel(tab: Actor, options: CancelOptions): void {
    const entry = this.#entry
    for (const request of this.#open) {
      if (request.tab === tab && !request.ticket) this.#answerCancelled(request, options)
    }
    // A cancel by the worker, or of a stream that has data, applies to all who share the state.
    const isForAll = !tab.id || (entry.current?.isStream && entry.state.data !== undefined)
    const goesOn = (one: Request): boolean => (isForAll ? one.hold.isPassive : one.tab !== tab)
    if (this.#joined.filter(goesOn).some(isProtected)) {
      for (const request of this.#joined)
        if (!goesOn(request)) this.#answerCancelled(request, options)
      return this.#shieldEdits()
    }
    const others = this.#detach(goesOn)
    // A first load, or the refetch of invalidated data, restarts without waiting.
    const mayWait = entry.state.data !== undefined && entry.freshness.invalidatedAt === 0
    for (const request of others)
      if (mayWait && !request.hold.isPassive) this.#wait(request, 'cancel')
    entry.actAs(tab, () => entry.cancel(others.length > 0 ? { revert: true } : options))
  }

  /**
   * Call when the fetch's result would undo a write by `writer`. Restarts the fetch, unless it
   * serves the writer, a tab with a pending edit, or a request that may not be interrupted again.
   */
  yieldTo(writer: Actor): void {
    const entry = this.#entry
    const staysOn = (request: Request): boolean =>
      request.tab === writer || entry.edits?.isPending(request.tab.id) || isProtected(request)
    if (this.#joined.some(staysOn)) this.#shieldEdits()
    else
      this.interrupt(
        () => true,
        () => entry.cancel({ silent: true }),
      )
  }

  /** Cancels the requests of a passive hold. The fetch goes on if another tab wants it. */
  abandon(hold: SharedHold): void {
    const entry = this.#entry
    for (const request of this.#open) if (request.hold === hold) this.#answerCancelled(request)
    entry.waiters.withdraw(hold)
    if (entry.isWantedBeyond(hold.tab)) this.stopIfUnwanted()
    else entry.cancel({ revert: true })
  }

  /**
   * Once no tab wants the fetch, aborts it or ends its retries, as TanStack does when the last
   * observer leaves. Ending a paused fetch is left to each tab.
   */
  stopIfUnwanted(): void {
    const entry = this.#entry
    const retrier = entry.current?.retrier
    const isAsked = entry.waiters.askers.some(({ hold }) => !(hold as SharedHold).hasLeft)
    if (!retrier || isAsked || entry.observingHolds.length > 0) return
    if (retrier.isAbortable) entry.cancel({ revert: true })
    else retrier.mayRetry = false
  }

  /** Lets `stop` end the fetch. The requests that `goesOn` picks are then made again. */
  interrupt(goesOn: (request: Request) => boolean, stop: () => void): void {
    for (const request of this.#open) {
      if (!request.ticket && !goesOn(request)) this.#answerCancelled(request, { silent: true })
    }
    this.#detach(goesOn)
    stop()
    this.reconsider()
  }

  /** Arms the hung-attempt timer if needed. Call when an attempt begins or its waiters change. */
  attempted(): void {
    const entry = this.#entry
    const fetch = entry.current
    if (!fetch || entry.state.fetchStatus === 'paused') return
    const isOnShow = fetch.isRunning && !fetch.isOverdue && entry.isHeldBeyond(fetch.hold.tab)
    if (isOnShow || this.#unserved(fetch)) this.#overlapping.watch(fetch)
  }

  /** Call when an attempt fails and a retry follows. Rejects the requests with no retries left. */
  failed(fetch: SharedFetch, error: unknown): void {
    this.#overlap?.unwatch()
    fetch.isOverdue = false
    for (const request of this.#joined) {
      const { hold, tab, policy } = request
      const count = request.failureCount++
      if (count < fetch.retriesOf(policy) || hold === fetch.owner.hold) continue
      this.#answer(request, { ok: false, error })
      if (hold.isPassive || hold.tab !== tab) continue
      const at = this.#entry.host.clock.now()
      ;(this.#spent ??= new Map()).set(tab, { action: { type: 'error', error }, count, at })
    }
  }

  /** Takes the result of a replaced fetch that has answered before its successor. */
  answeredLate(fetch: SharedFetch, data: unknown): void {
    const entry = this.#entry
    const { begunAt } = fetch
    const served = this.#joined.filter(({ notBefore }) => notBefore < begunAt)
    if (served.length === this.#joined.length) {
      entry.endFetch()?.retrier.stop()
      entry.current = fetch
      return entry.settle({ ok: true, data })
    }
    this.#overlap?.stopUpTo(begunAt)
    const shown = entry.layers ? entry.layers.judge(data, begunAt) : data
    if (shown !== undefined)
      showEarlier(entry, shown, begunAt, new Set(served.map(({ tab }) => tab)))
    for (const request of served)
      this.#answer(request, { ok: true, data: entry.state.data, begunAt })
    this.attempted()
  }

  /** Call when the fetch is over and no other has replaced it. */
  ended(): void {
    this.#overlap?.unwatch()
    this.#overlap?.stopUpTo(Infinity)
    this.#overlap = this.#spent = undefined
  }

  get #joined(): Request[] {
    return [...this.#open].filter(({ ticket }) => ticket)
  }

  get #overlapping(): Overlap {
    return (this.#overlap ??= new Overlap(this.#entry, () => this.#repeat()))
  }

  /**
   * Merges a request into an equal open one from the same tab, and returns whether it did.
   * Duplicates are common: every observer asks, and so does a poll at each tick.
   */
  #merge(request: Request): boolean {
    const { hold, tab, extent, intent, policy, callbacks } = request
    if (intent.cancelRefetch !== undefined) return false
    for (const earlier of this.#open) {
      if (earlier.hold !== hold || earlier.tab !== tab || earlier.extent !== extent) continue
      // Skip a request whose fetch is already ending.
      if (earlier.ticket && !(this.#entry.current && this.#entry.waiters.has(hold))) continue
      earlier.callbacks.push(...callbacks)
      earlier.policy = policy
      if (earlier.ticket) this.#enter(earlier, {})
      return true
    }
    return false
  }

  #place(request: Request): void {
    const entry = this.#entry
    if (!entry.holds.has(request.hold) && !this.#reassign(request)) return
    const fetch = entry.current
    // With only one tab involved, behave exactly as an unshared cache does.
    if (fetch && this.#isAlone(request, fetch)) return this.#join(request, request.intent)
    if (fetch && this.#canServe(fetch, request)) return this.#join(request)

    const obstacle = this.#obstacleTo(request)
    if (obstacle) return this.#wait(request, obstacle)
    if (fetch) this.#replace(fetch, request)
    this.#join(request)
    this.reconsider()
  }

  #isAlone(request: Request, fetch: SharedFetch): boolean {
    const { hold, tab } = request
    const entry = this.#entry
    const isOwn = (one: Request): boolean => one.tab === tab && !one.intent.isImposed
    return (
      !hold.isPassive &&
      fetch.hold === hold &&
      !entry.isHeldBeyond(tab) &&
      !(entry.host.tabs.size > 1 && this.#invalidatesLoad(request, fetch)) &&
      this.#joined.every(isOwn)
    )
  }

  #invalidatesLoad({ isExplicit }: Request, fetch: SharedFetch): boolean {
    const { state, freshness } = this.#entry
    return isExplicit && state.data === undefined && freshness.invalidatedAt > fetch.begunAt
  }

  #canServe(fetch: SharedFetch, request: Request): boolean {
    const { extent, notBefore, isExplicit, intent, hold, tab } = request
    const isAsking = this.#joined.some((one) => one.tab === tab && one.hold === hold)
    if (isAsking && !intent.cancelRefetch && (!isExplicit || fetch.hold === hold)) return true
    // A tab may replace a fetch that is only its own.
    if (isAsking && intent.cancelRefetch && this.askers.size === 1 && fetch.isRunning) return false
    const covers = extent === fetch.extent || (extent === 'changed' && fetch.extent === 'whole')
    // An explicit refetch does not join a fetch that is waiting to retry.
    return covers && (isExplicit ? fetch.begunAt > notBefore : fetch.beginsAfter(notBefore))
  }

  #obstacleTo(request: Request): Obstacle | undefined {
    const entry = this.#entry
    const { current: fetch, edits } = entry
    const { tab, hold, extent, isExplicit } = request
    const addsPage = extent === 'forward' || extent === 'backward'
    // The worker's own call never waits for an edit: it may come from that edit's mutation.
    const isWorkersCall = !tab.id && !isExplicit
    const loadsOtherPages =
      addsPage || fetch?.addsPage || (fetch?.extent === 'changed' && !isExplicit)
    const isOthers = hold.isPassive || [...this.askers].some((one) => one !== tab)
    const obstacles: Record<Obstacle, unknown> = {
      edit: edits?.isAnyShared && !edits.isPending(tab.id) && !addsPage && !isWorkersCall,
      cancel: request.waitsFor?.obstacle === 'cancel',
      // Restarting a first load at each invalidation could keep it from ever arriving.
      fetch: fetch && ((loadsOtherPages && isOthers) || this.#invalidatesLoad(request, fetch)),
      burst:
        request.isEcho &&
        this.#burst?.holdsBack(
          fetch !== undefined && entry.freshness.invalidatedAt > fetch.begunAt,
        ),
    }
    return (Object.keys(obstacles) as Obstacle[]).find(
      (obstacle) => obstacles[obstacle] && !request.outwaited?.includes(obstacle),
    )
  }

  #wait(request: Request, obstacle: Obstacle): void {
    const { hold, waitsFor, interruptions } = request
    // An edit's timeout does not run while offline. An often interrupted request has no timeout for
    // a fetch, or two slow fetches would replace each other for ever.
    const isTimed =
      obstacle === 'edit'
        ? this.#hasNetwork(request)
        : obstacle !== 'fetch' || interruptions < MAX_INTERRUPTIONS
    if (waitsFor?.obstacle === obstacle && Boolean(waitsFor.cancelTimer) === isTimed) return
    waitsFor?.cancelTimer?.()
    const giveUp = (): void => {
      request.outwaited = [...(request.outwaited ?? []), obstacle]
      this.#entry.reconsider()
    }
    const { clock } = this.#entry.host
    const cancelTimer = isTimed ? clock.after(LONGEST_WAIT_MS[obstacle], giveUp) : undefined
    request.waitsFor = { obstacle, cancelTimer }
    hold.holder.changed(this.#entry.state, { type: 'fetch' })
  }

  #stopWaiting(request: Request): void {
    if (!request.waitsFor) return
    request.waitsFor.cancelTimer?.()
    request.waitsFor = undefined
    request.hold.holder.changed(this.#entry.state, { type: 'setState', state: {} })
  }

  /** Joins the fetch under way, or starts one. */
  #join(request: Request, { cancelRefetch }: Request['intent'] = {}): void {
    const { hold, intent } = request
    const ticket = (request.ticket = {})
    this.#stopWaiting(request)
    this.#enter(request, { cancelRefetch, meta: intent.meta }, (outcome) => {
      if (request.ticket !== ticket) return
      // A cancelled fetch resolves with the cached data, which is no result for a passive hold.
      const isCancelled = hold.isPassive && outcome.ok && outcome.begunAt === undefined
      if (isCancelled) this.#answerCancelled(request)
      else this.#answer(request, outcome)
    })
    this.#shieldEdits()
    this.attempted()
  }

  #enter({ hold, policy, extent }: Request, intent: Request['intent'], done?: OnOutcome): void {
    this.#entry.start(hold, intent, policy, extent, done)
    // The tab's own fetch has just got the network, so a paused shared fetch may go on too.
    if (hold.isPassive) this.#entry.current?.retrier.resume()
  }

  /**
   * Since the fetch will replace the data, tells each tab that has an edit and has not asked for
   * the fetch to go on showing its own data.
   */
  #shieldEdits(): void {
    const { current, edits } = this.#entry
    if (!current || current.addsPage || !edits?.isAnyShared) return
    edits.overruleAllBut(idsOf(this.askers))
    for (const { holder } of this.#entry.holds) holder.changed(this.#entry.state, { type: 'fetch' })
  }

  #hasNetwork({ tab, policy }: Request): boolean {
    return mayStart(resolveSetting('networkMode', policy, this.#entry.registered), tab.isOnline())
  }

  /** Ends `fetch` to make way for `request`. Its waiters move to the new fetch if that will do. */
  #replace(fetch: SharedFetch, request: Request, isOverdue = false): void {
    const entry = this.#entry
    const isOthers = ({ tab }: Request): boolean => tab !== request.tab
    const others = this.#joined.filter(isOthers)
    const staysJoined = fetch.addsPage
      ? fetch.extent === request.extent
      : !request.intent.meta?.fetchMore
    // Tabs that refetch in turn would otherwise never let an answer arrive.
    const isAwaited = others.some(({ hold, interruptions }) => hold.isPassive || interruptions > 0)
    const isWanted = isOverdue || isAwaited || entry.state.data === undefined
    const isTakenOver = !fetch.isLeasedTo(request.hold)
    if (staysJoined) for (const other of others) other.interruptions ||= 1
    else this.#detach(isOthers)
    entry.endFetch()

    if (isWanted && staysJoined && isTakenOver && fetch.isRunning && !fetch.isStream) {
      return this.#overlapping.keep(fetch)
    }
    fetch.retrier.stop()
    if (!staysJoined) this.ended()
    if (isTakenOver) fetch.undoStream()
  }

  /** Called when the fetch is overdue. Returns whether a tab got an attempt of its own. */
  #repeat(): boolean {
    const entry = this.#entry
    const { current: fetch, state } = entry
    if (!fetch || state.fetchStatus === 'paused') return false
    if (fetch.isStream && state.dataUpdatedAt > fetch.stateAtStart.dataUpdatedAt) return false
    const request = this.#unserved(fetch)
    if (request) {
      this.#replace(fetch, request, true)
      this.#join({ ...request, extent: fetch.extent, callbacks: [] })
    }
    if (entry.current?.isRunning) entry.current.isOverdue = true
    entry.announce()
    return request !== undefined
  }

  /** Finds a request that is stuck on another tab's attempt, or on the delay before its retry. */
  #unserved(fetch: SharedFetch): Request | undefined {
    const { holds, waiters } = this.#entry
    for (const request of this.#open) {
      const { hold, ticket, failureCount, callbacks } = request
      const isOthers = ticket && hold !== fetch.hold && !this.#overlap?.isServing(hold)
      const isStuck = fetch.isRunning || failureCount === 0
      // A promise is owed its answer even after the tab's last observer has left.
      const isOwed = waiters.isAsking(hold) || (callbacks.length > 0 && holds.has(hold))
      if (isOthers && isStuck && isOwed) return request
    }
  }

  #joinBurst(request: Request): void {
    const { clock, tabs } = this.#entry.host
    request.isEcho = this.#burst?.admit(request.tab, tabs.size)
    if (request.isEcho) return
    this.#burst?.end()
    this.#burst = new Burst(clock, () => this.#entry.reconsider())
    this.#burst.admit(request.tab, tabs.size)
  }

  /** Detaches the picked requests that are still awaited, so that they outlive the fetch. */
  #detach(picks: (request: Request) => boolean): Request[] {
    const { waiters } = this.#entry
    const detached = this.#joined.filter((one) => picks(one) && waiters.isAsking(one.hold))
    for (const request of detached) {
      request.ticket = undefined
      request.interruptions++
      request.outwaited = request.outwaited?.filter((obstacle) => obstacle !== 'fetch')
    }
    return detached
  }

  /**
   * Moves an explicit refetch whose hold is gone to another tab that observes the query, and
   * returns true. Otherwise cancels the request.
   */
  #reassign(request: Request): boolean {
    const heir = request.isExplicit && this.#entry.observingHolds.find((hold) => hold.isActive)
    if (heir) Object.assign(request, { hold: heir, policy: heir.holder.policy() })
    else this.#answerCancelled(request)
    return Boolean(heir)
  }

  #answerCancelled(request: Request, options: CancelOptions = { revert: true }): void {
    const { data } = this.#entry.state
    const hasData = data !== undefined && options.revert && !request.hold.isPassive
    this.#answer(
      request,
      hasData ? { ok: true, data } : { ok: false, error: new CancelledError(options) },
    )
  }

  #answer(request: Request, outcome: Outcome): void {
    this.#open.delete(request)
    request.ticket = undefined
    this.#stopWaiting(request)
    for (const done of request.callbacks) done(outcome)
  }
}
