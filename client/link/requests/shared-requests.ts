import type { CancelOptions } from '../../../shared/errors.js'
import { noop } from '../../../shared/functions.js'
import type { Intent, OnOutcome, Poll, Write } from '../../../shared/handles.js'
import type { Key } from '../../../shared/keys.js'
import { pageHash, type PageRequest } from '../../../shared/pages.js'
import { isEqual } from '../../../shared/patch/equal.js'
import { resolveSetting, type Policy } from '../../../shared/policy.js'
import { randomId } from '../../../shared/random-id.js'
import { hasBeenFetched, isStaleAt, type Seed, type State } from '../../../shared/state.js'
import type { Greeting } from '../../../shared/wire/protocol.js'
import type { Lazy } from '../command-stream.js'
import type { OwnHold } from '../in-thread.js'
import type { PassiveTerms, Replica } from '../replica.js'
import type { ReplicaHolder, RequestsHandle, SharedCall } from '../types.js'
import type { Wire } from '../wire.js'
import { ResultHolder } from './result-holder.js'
import { ResultRequest } from './result-request.js'

export type HoldResult = (
  hash: string,
  key: Key,
  holder: ReplicaHolder,
  terms?: PassiveTerms,
) => Replica

/** Less than the step between two of the worker's stamps. */
const JUST_AFTER = 2 ** -11

/**
 * A query at the level `'requests'`. Its state is this tab's alone. Each call of its function asks
 * the shared cache instead, for a result that is as good as one of its own.
 *
 *     observers ◀─ the tab's own entry ─ request() ─▶ a replica that nobody observes ◀─▶ worker
 */
export class SharedRequests implements RequestsHandle, Lazy {
  updatedAt: number | undefined
  readonly #hash: string
  readonly #key: Key
  readonly #own: OwnHold
  readonly #holder: ReplicaHolder
  readonly #wire: Wire
  readonly #hold: HoldResult
  readonly #whole: ResultHolder
  /** Holds the page that was last asked for. */
  #page: ResultHolder | undefined
  /** Why the tab's own fetch began. Absent once its first request has been made. */
  #cause: Intent | undefined
  /** What started the tab's own fetch. */
  #started: { intent: Intent; policy: Policy } | undefined
  /** The next result must have begun after this stamp of the worker's. */
  #after = 0
  /** The data here was requested after this stamp. */
  #begunAt = 0
  #finalError: unknown
  #unsent: { drops: boolean } | undefined

  constructor(
    hash: string,
    key: Key,
    own: OwnHold,
    holder: ReplicaHolder,
    wire: Wire,
    hold: HoldResult,
  ) {
    this.#hash = hash
    this.#key = key
    this.#own = own
    this.#holder = holder
    this.#wire = wire
    this.#hold = hold
    this.#whole = this.#open(undefined, (state) => this.#greeted(state))
  }

  get greeting(): Greeting | undefined {
    return this.#whole.replica.greeting
  }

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
    const run: Policy['specific']['run'] = (attempt) => {
      this.#cause = intent
      this.updatedAt = undefined
      this.#holder.run(attempt)
    }
    if (!entry.current) this.#started = { intent, policy }
    // Only the worker counts reconnects.
    const own = { ...intent, oncePerReconnect: false }
    this.#own.fetch(own, { ...policy, specific: { ...policy.specific, run } }, done)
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
  }

  markStale(): void {
    this.#own.invalidate()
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

  outdate(drops: boolean): void {
    this.#unsent = { drops: drops || this.#unsent?.drops === true }
    this.#wire.commands.sendLater(this)
  }

  sendChanges(): void {
    if (this.#unsent) this.#whole.replica.outdate(this.#unsent.drops)
    this.#unsent = undefined
  }

  isFinal(error: unknown): boolean {
    return error === this.#finalError
  }

  predates(stamp: number): boolean {
    this.#after = Math.max(this.#after, stamp)
    return this.#begunAt < stamp
  }

  request(call: SharedCall): Promise<unknown> {
    const { attempt, page } = call
    const intent = this.#intentFor(call)
    const isFirst = this.#cause !== undefined && !attempt.fetchMeta?.fetchMore
    // The last observer left before the fetch could start.
    if (this.#own.entry.current?.retrier.mayRetry === false) call.policy.specific.retry = false
    this.#cause = undefined
    this.sendChanges()
    this.#page = page && this.#open(page)

    return new Promise((resolve, reject) => {
      const request = new ResultRequest(this.#page ?? this.#whole, call, this.#after, {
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
      request.start(intent)
    })
  }

  get #current(): ResultRequest | undefined {
    return (this.#page ?? this.#whole).request
  }

  /** What to ask the shared cache for, given why the tab's own fetch began. */
  #intentFor({ attempt, policy }: SharedCall): Intent {
    const now = Date.now()
    const within = (staleTime: number): Intent => {
      policy.specific.staleTime = staleTime
      return { ifStaleAt: now }
    }
    if (attempt.fetchMeta?.fetchMore) return { ifStaleAt: now }
    // A later page only has to be newer than the one before it.
    if (!this.#cause) {
      // A fetch that has begun does not pause between its pages.
      const mode = resolveSetting('networkMode', policy, this.#own.entry.registered)
      if (mode !== 'always') policy.specific.networkMode = 'offlineFirst'
      return within(Infinity)
    }
    const { intervalMs, ifStaleAt, ifEmpty, cancelRefetch, oncePerReconnect } = this.#cause
    if (intervalMs) return within(Math.min(intervalMs, now - this.#own.entry.state.dataUpdatedAt))
    return { ifStaleAt, ifEmpty, cancelRefetch, oncePerReconnect }
  }

  #open(page: PageRequest | undefined, onGreeting: (state: State) => void = noop): ResultHolder {
    const result = new ResultHolder(
      this.#key,
      this.#own,
      this.#holder,
      this.#wire,
      !page,
      onGreeting,
    )
    const hash = page ? pageHash(this.#hash, nameOf(page)) : this.#hash
    result.replica = this.#hold(hash, this.#key, result, { page })
    return result
  }

  #greeted(state: State): void {
    const { registered, isStored } = this.greeting!
    const { entry } = this.#own
    if (registered) entry.registered = registered
    if (isStored) this.#restore(state, state.data)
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
    // The worker's options may let it start offline.
    if (registered) this.#own.resume()
    this.#holder.greeted()
  }

  /** An app that stores its queries shows what is stored while it refetches, or is offline. */
  #restore({ dataUpdatedAt: updatedAt, isInvalidated }: State, data: unknown): void {
    const { entry } = this.#own
    if (data === undefined || hasBeenFetched(entry.state) || !this.isSharing) return
    const wasEmpty = entry.state.data === undefined
    this.#own.seed({ data, updatedAt, isDated: true, isInvalidated })
    entry.keepThroughCancel()
    // A fetch that has yet to ask would not have begun, had the data been here.
    const { intent, policy } = this.#started ?? {}
    if (!wasEmpty || !entry.current || this.#current || !intent || !policy) return
    const staleTime = resolveSetting('staleTime', policy, entry.registered)
    const isFresh = intent.ifStaleAt && !isStaleAt(entry.state, staleTime, intent.ifStaleAt)
    if (isFresh || intent.ifEmpty) this.#own.cancel({ revert: true })
  }
}

/** A param that JSON does not describe in full could be taken for another, so it shares nothing. */
function nameOf({ pageParam, direction }: PageRequest): string {
  try {
    const json = JSON.stringify({ pageParam })
    const { pageParam: parsed } = JSON.parse(json) as Partial<PageRequest>
    if (isEqual(parsed, pageParam) || pageParam instanceof Date) return direction + json
  } catch {
    // It is cyclic, or holds a BigInt.
  }
  return randomId()
}
