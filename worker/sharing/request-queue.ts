import { CancelledError, type CancelOptions } from '../../shared/errors.js'
import type { Outcome } from '../../shared/handles.js'
import type { SharedEntry } from '../shared-entry.js'
import { Burst } from './burst.js'
import { Overlap, PATIENCE_MS } from './overlap.js'
import { toRequest, type Call, type Obstacle, type Request } from './request.js'
import { showEarlier } from './results.js'
import type { SharedFetch } from './shared-fetch.js'
import type { Actor, SharedHold } from './shared-hold.js'

const LONGEST_WAIT_MS: Record<Obstacle, number> = {
  // Another tab's mutation has written to the query, and the server may not have that yet.
  edit: 10_000,
  // Another tab has cancelled the fetch, as a rule in order to write.
  cancel: 1000,
  // A fetch that cannot serve the request is under way, and another tab needs it.
  fetch: PATIENCE_MS,
  burst: 1000,
}

/**
 * Decides when each request for a shared query is fetched. A request joins the fetch under way if
 * that can serve it, waits if starting one would harm another tab, and else starts one. What another
 * tab does may delay a request, but never ends it.
 */
export class RequestQueue {
  readonly #entry: SharedEntry
  readonly #open = new Set<Request>()
  #overlap: Overlap | undefined
  #burst: Burst | undefined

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
    const { state, freshness, host } = this.#entry
    const request = toRequest(call)
    if (!request) {
      const { data, dataUpdatedAt: updatedAt } = state
      return call.done?.({ ok: true, data, skipped: true, updatedAt, begunAt: freshness.begunAt })
    }
    if (this.#merge(request)) return
    const { current } = this.#entry
    const isUrgent = request.isExplicit || (current && !current.beginsAfter(request.notBefore))
    if (isUrgent && host.tabs.size > 1) this.#joinBurst(request)
    this.#open.add(request)
    this.#place(request)
  }

  /** The request of this tab's that has yet to start, if any. One that was cancelled shows as such. */
  waitingOf(tab: Actor): Request | undefined {
    for (const request of this.#open) {
      const { obstacle = 'cancel' } = request.waitsFor ?? {}
      if (request.tab === tab && obstacle !== 'cancel') return request
    }
  }

  /** The tabs that the fetch under way is for. */
  get askers(): Set<Actor> {
    return new Set(this.#joined.map(({ tab }) => tab))
  }

  /** Call it when something has changed that a request may be waiting for. */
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
    // The worker's cancel, and the stopping of a stream, are meant for all who share the state.
    const isForAll = !tab.id || (entry.current?.isStream && entry.state.data !== undefined)
    const others = this.#detach((one) => (isForAll ? one.hold.isPassive : one.tab !== tab))
    // A first load and an invalidation are owed at once.
    const mayWait = entry.state.data !== undefined && entry.freshness.invalidatedAt === 0
    for (const request of others)
      if (mayWait && !request.hold.isPassive) this.#wait(request, 'cancel')
    entry.actAs(tab, () => entry.cancel(others.length > 0 ? { revert: true } : options))
  }

  /** Ends the requests of a tab whose cancels are its own. The fetch goes on if another wants it. */
  abandon(hold: SharedHold): void {
    const entry = this.#entry
    for (const request of this.#open) if (request.hold === hold) this.#answerCancelled(request)
    entry.waiters.withdraw(hold)
    if (!entry.isWantedBeyond(hold.tab)) entry.cancel({ revert: true })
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

  attempted(): void {
    const fetch = this.#entry.current
    if (fetch?.isRunning && this.#unserved()) this.#overlapping.watch(fetch)
  }

  /** An attempt has failed, and another follows. A tab that wants no more gets the error now. */
  failed(fetch: SharedFetch, error: unknown): void {
    this.#overlap?.unwatch()
    for (const request of this.#joined) {
      const isSpent = ++request.failureCount > fetch.retriesOf(request.policy)
      if (isSpent && request.hold !== fetch.owner.hold) this.#answer(request, { ok: false, error })
    }
  }

  /** A fetch that was replaced has answered before its successor. */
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
    showEarlier(entry, data, begunAt, new Set(served.map(({ tab }) => tab)))
    for (const request of served) this.#answer(request, { ok: true, data, begunAt })
    this.attempted()
  }

  /** The fetch is over, and none has replaced it. */
  ended(): void {
    this.#overlap?.unwatch()
    this.#overlap?.stopUpTo(Infinity)
    this.#overlap = undefined
  }

  get #joined(): Request[] {
    return [...this.#open].filter(({ ticket }) => ticket)
  }

  get #overlapping(): Overlap {
    return (this.#overlap ??= new Overlap(this.#entry, () => this.#repeat()))
  }

  /** Adds a request to an equal one of its tab's. Every observer asks, and a poll at each tick. */
  #merge(request: Request): boolean {
    const { hold, tab, extent, intent, policy, callbacks } = request
    if (intent.cancelRefetch !== undefined) return false
    for (const earlier of this.#open) {
      if (earlier.hold !== hold || earlier.tab !== tab || earlier.extent !== extent) continue
      // The fetch that it has joined may be on its way out.
      if (earlier.ticket && !this.#entry.current) continue
      earlier.callbacks.push(...callbacks)
      earlier.policy = policy
      if (earlier.ticket) this.#entry.start(hold, {}, policy, extent)
      return true
    }
    return false
  }

  #place(request: Request): void {
    const entry = this.#entry
    if (!entry.holds.has(request.hold) && !this.#reassign(request)) return
    const fetch = entry.current
    // Within one tab, all is as in a cache that shares nothing.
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
    const covers = extent === fetch.extent || (extent === 'changed' && fetch.extent === 'whole')
    // A refetch does not sit out the delay before a retry.
    return covers && (isExplicit ? fetch.begunAt > notBefore : fetch.beginsAfter(notBefore))
  }

  #obstacleTo(request: Request): Obstacle | undefined {
    const entry = this.#entry
    const { current: fetch, history } = entry
    const { tab, hold, extent, isExplicit } = request
    const addsPage = extent === 'forward' || extent === 'backward'
    // A function in the worker may ask on behalf of the very mutation that is pending.
    const isWorkersCall = !tab.id && !isExplicit
    const isOtherKind = addsPage || fetch?.addsPage || (fetch?.extent === 'changed' && !isExplicit)
    const isOthers = hold.isPassive || [...this.askers].some((one) => one !== tab)
    const obstacles: Record<Obstacle, unknown> = {
      edit: history.isGuessed && !history.isGuesser(tab.id) && !addsPage && !isWorkersCall,
      cancel: request.waitsFor?.obstacle === 'cancel',
      // Restarting a first load at each invalidation could keep it from ever arriving.
      fetch: fetch && ((isOtherKind && isOthers) || this.#invalidatesLoad(request, fetch)),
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
    const { hold, tab, waitsFor } = request
    // Offline no mutation can end, and no fetch could start.
    const isTimed =
      obstacle === 'edit' ? tab.isOnline() : obstacle !== 'fetch' || !request.hasYielded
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
    const { hold, intent, policy, extent } = request
    const ticket = (request.ticket = {})
    this.#stopWaiting(request)
    this.#entry.start(hold, { cancelRefetch, meta: intent.meta }, policy, extent, (outcome) => {
      if (request.ticket !== ticket) return
      // A cancelled fetch gives the cached data, which is no answer for a tab that has its own.
      const isCancelled = hold.isPassive && outcome.ok && outcome.begunAt === undefined
      if (isCancelled) this.#answerCancelled(request)
      else this.#answer(request, outcome)
    })
    // Its own fetch has just got the network, which a paused one here may be waiting for.
    if (hold.isPassive) this.#entry.current?.retrier.resume()
    this.#entry.shieldEdits()
    this.attempted()
  }

  /** Makes way for `request`. Those who waited for the fetch wait for the new one, if it will do. */
  #replace(fetch: SharedFetch, request: Request, isOverdue = false): void {
    const entry = this.#entry
    const others = this.#joined.filter(({ tab }) => tab !== request.tab)
    const isOtherKind = fetch.addsPage
      ? fetch.extent !== request.extent
      : request.intent.meta?.fetchMore
    if (isOtherKind) {
      for (const one of this.#detach(({ tab }) => tab !== request.tab)) one.hasYielded = true
    }
    const isWanted =
      isOverdue || entry.state.data === undefined || others.some(({ hold }) => hold.isPassive)
    const runsOn = isWanted && fetch.isRunning && !isOtherKind && !fetch.isStream
    entry.endFetch()
    if (runsOn && !fetch.isLeasedTo(request.hold)) return this.#overlapping.keep(fetch)
    fetch.retrier.stop()
    if (isOtherKind) this.ended()
    if (!fetch.isLeasedTo(request.hold)) fetch.undoStream()
  }

  /** Gives a tab that has waited too long an attempt of its own. */
  #repeat(): void {
    const { current: fetch, state } = this.#entry
    const request = this.#unserved()
    if (!fetch?.isRunning || !request) return
    const isStreaming = fetch.isStream && state.dataUpdatedAt > fetch.stateAtStart.dataUpdatedAt
    if (isStreaming) return
    this.#replace(fetch, request, true)
    this.#join({ ...request, extent: fetch.extent, callbacks: [] })
  }

  /** A request that waits on another tab's attempt, and has none of its own. */
  #unserved(): Request | undefined {
    const fetch = this.#entry.current
    for (const request of this.#open) {
      const { hold, ticket } = request
      const isOthers = ticket && hold !== fetch?.hold && !this.#overlap?.isServing(hold)
      if (isOthers && this.#entry.waiters.isAsking(hold)) return request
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

  /** Takes requests off the fetch, unless nobody awaits them, so that its end does not end them. */
  #detach(picks: (request: Request) => boolean): Request[] {
    const { waiters } = this.#entry
    const detached = this.#joined.filter((one) => picks(one) && waiters.isAsking(one.hold))
    for (const request of detached) request.ticket = undefined
    return detached
  }

  /** Its hold is gone. A refetch is still owed to the other tabs that observe the query. */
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
