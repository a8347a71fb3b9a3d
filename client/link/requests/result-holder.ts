import type { QueryHandle } from '../../../shared/engine/handles.js'
import type { Hold } from '../../../shared/engine/hold.js'
import { mapPolicy, type Policy, type Runner } from '../../../shared/engine/policy.js'
import { assertData, runQueryFn } from '../../../shared/engine/run-query-fn.js'
import { EMPTY_STATE, type State } from '../../../shared/engine/state.js'
import { missingFunction } from '../../../shared/errors.js'
import { noop } from '../../../shared/functions.js'
import type { Key } from '../../../shared/keys.js'
import type { Replica } from '../query/replica.js'
import type { Feed, Move, ReplicaHolder } from '../types.js'
import type { Wire } from '../wire.js'
import type { ResultRequest } from './result-request.js'

/**
 * Holds the shared result of a query that has its own state in this tab, or of one of its pages. It
 * lends the tab's function to the worker, and shows the retries and pauses of the tab's request.
 */
export class ResultHolder implements ReplicaHolder {
  replica!: Replica
  state = EMPTY_STATE
  /** Set while the tab waits for a result. Only then does it offer its function. */
  request: ResultRequest | undefined
  onLayers: NonNullable<ReplicaHolder['onLayers']> = noop
  readonly settled = noop
  readonly removed = noop
  readonly #key: Key
  readonly #own: Hold
  readonly #query: ReplicaHolder
  readonly #wire: Wire
  readonly #isWhole: boolean
  readonly #onFirstSync: (state: State) => void
  /**
   * The last request with a function. Kept after it ends, for an attempt already on its way here.
   */
  #lender: ResultRequest | undefined
  #nextResult: Promise<unknown> | undefined

  constructor(
    key: Key,
    own: Hold,
    query: ReplicaHolder,
    wire: Wire,
    isWhole: boolean,
    onFirstSync: (state: State) => void,
  ) {
    this.#key = key
    this.#own = own
    this.#query = query
    this.#wire = wire
    this.#isWhole = isWhole
    this.#onFirstSync = onFirstSync
  }

  readonly run: Runner = (attempt) => {
    const result = this.#nextResult ?? this.#lender?.run(attempt)
    this.#nextResult = undefined
    if (!result) return attempt.reject(missingFunction('queryFn', this.#key), true)
    runQueryFn(
      attempt,
      () => result,
      (data) => (this.#isWhole ? assertData(this.#key, data) : data),
    )
  }

  policy(): Policy {
    return this.lend(this.#query.policy())
  }

  /** The query's policy, with a function only while the tab waits for a result. */
  lend(policy: Policy): Policy {
    if (this.request?.hasFunction) this.#lender = this.request
    const lends = this.request?.hasFunction || this.#nextResult !== undefined
    return mapPolicy(policy, (settings) => ({
      ...settings,
      run: lends ? settings.run && this.run : undefined,
    }))
  }

  changed(state: State): void {
    const last = this.state
    this.state = state
    if (!this.request) return
    if (last.data !== state.data) this.#showChunk(last)
    const { entry } = this.#own
    const { fetchStatus, fetchFailureReason: error } = state
    // The failure that ends the fetch is counted when the tab's own fetch ends.
    const failureCount = state.fetchFailureCount - Number(fetchStatus === 'idle')
    const isOurs = fetchStatus !== 'idle' || this.replica.pending.isSettled
    if (isOurs && failureCount > this.request.failureCount) {
      this.request.failureCount = failureCount
      entry.dispatch({ type: 'failed', failureCount, error })
    }
    if (fetchStatus !== 'idle' && entry.current && fetchStatus !== entry.state.fetchStatus) {
      entry.dispatch({ type: fetchStatus === 'paused' ? 'pause' : 'continue' })
    }
  }

  firstSynced(): void {
    this.#onFirstSync(this.state)
  }

  goLocal(state: State, move?: Move): QueryHandle {
    this.#nextResult = move?.result
    return this.#wire.tab.holdHere(this.#key, state, this)
  }

  feed(): Feed | undefined {
    return this.#isWhole ? this.#query.feed() : undefined
  }

  countObservers(): number {
    return this.#query.countObservers()
  }

  initialSeed(): undefined {
    return undefined
  }

  isActive(): boolean {
    return false
  }

  /** Shows the progress of a stream that the tab waits for, if `last` was before this step of it. */
  #showChunk(last: State): void {
    const { data, fetchStatus } = this.state
    const isStream = this.replica.pending.provenance?.streamedFrom !== undefined
    if (!isStream || !this.#isWhole || fetchStatus === 'idle') return
    const { entry } = this.#own
    if (data === undefined)
      entry.dispatch({ type: 'setState', state: { ...EMPTY_STATE, fetchStatus } })
    else if (last.fetchStatus !== 'idle') entry.dispatch({ type: 'success', data, manual: true })
  }
}
