import { coalesce } from '../../../shared/functions.js'
import { shallowEqual } from '../../../shared/objects.js'
import { replaceEqualDeep } from '../../../shared/structural-sharing.js'
import { notifyManager } from '../managers/notify.js'
import { shouldThrowError } from '../option-helpers.js'
import { Publisher } from '../publisher.js'
import type { QueryClient } from '../query-client.js'
import type { Query } from '../query/query.js'
import type { Whatever } from '../types/helpers.js'
import type { QueryObserverOptions } from '../types/query-options.js'
import type { QueryObserverResult, RefetchOptions } from '../types/query-results.js'
import { QueryObserver } from './query-observer.js'

type Results = QueryObserverResult[]
type Combine<TCombined> = (results: Results) => TCombined
type AnyOptions = QueryObserverOptions<Whatever, Whatever, Whatever, Whatever, Whatever>

/** A notification costs a pass over the list, so a longer one notifies once per tick. */
const LONG_LIST = 100

/** The options of a `QueriesObserver` as a whole. */
export interface QueriesObserverOptions<TCombinedResult = Results> {
  /** Makes one value of the results. Its unchanged parts keep their identity. */
  combine?: Combine<TCombinedResult>
}

interface Member {
  observer: QueryObserver
  options: QueryObserverOptions
}

/** Refetches every query of a set, given their results. Resolves with the new results. */
export function refetchAll<const TResults extends readonly Refetchable[]>(
  results: TResults,
  options?: RefetchOptions,
): Promise<{ -readonly [TAt in keyof TResults]: Awaited<ReturnType<TResults[TAt]['refetch']>> }> {
  return notifyManager.batch(() =>
    Promise.all(results.map((result) => result.refetch(options))),
  ) as Whatever
}

interface Refetchable {
  refetch(options?: RefetchOptions): Promise<unknown>
}

/** Follows a list of queries that may change in length and order. */
export class QueriesObserver<TCombinedResult = Results> extends Publisher<Results> {
  readonly #client: QueryClient
  #members: Member[] = []
  #positions = new Map<QueryObserver, number>()
  #list: Results = []
  /** New results by position. They go into a copy of the list when that is next read. */
  readonly #changes = new Map<number, QueryObserverResult>()
  readonly #notifyAfterTick = coalesce(() => this.#notify())
  #hashes = hashesOf([])
  #options: QueriesObserverOptions<TCombinedResult> | undefined
  #combined:
    { value: TCombinedResult; combine: unknown; results: Results; hashes: string } | undefined

  constructor(
    client: QueryClient,
    queries: AnyOptions[],
    // As in TanStack, `combine` holds back notifications only once `setQueries` has been given it.
    _options?: QueriesObserverOptions<TCombinedResult>,
  ) {
    super()
    this.#client = client
    this.setQueries(queries)
  }

  /** Replaces the list. An entry whose key was there before keeps its observer. */
  setQueries(queries: AnyOptions[], options?: QueriesObserverOptions<TCombinedResult>): void {
    this.#options = options
    notifyManager.batch(() => {
      const before = this.getObservers()
      const members = this.#match(queries)
      for (const member of members) member.observer.setOptions(member.options)
      const results = members.map(({ observer }) => observer.getCurrentResult())
      const isUnchanged = this.#isSame(members) && this.#isCurrent(results)
      this.#members = members
      if (isUnchanged) return

      const previous = this.#positions
      this.#positions = new Map(members.map(({ observer }, at) => [observer, at]))
      this.#results = results
      this.#hashes = hashesOf(members)
      if (!this.hasListeners()) return
      for (const observer of before) if (!this.#positions.has(observer)) observer.destroy()
      for (const { observer } of members) if (!previous.has(observer)) this.#listenTo(observer)
      this.#notify()
    })
  }

  /** The latest results, in the list's order and not combined. */
  getCurrentResult(): Results {
    return this.#results
  }

  /** The query of each entry, in order. */
  getQueries(): Query[] {
    return this.#members.map(({ observer }) => observer.getCurrentQuery())
  }

  /** The observer of each entry, in order. */
  getObservers(): QueryObserver[] {
    return this.#members.map(({ observer }) => observer)
  }

  /**
   * For rendering: the results as they will be once `queries` are set, a function that combines
   * them, and one that tracks which fields are read.
   */
  getOptimisticResult(
    queries: QueryObserverOptions[],
    combine: Combine<TCombinedResult> | undefined,
  ): [
    rawResult: Results,
    combineResult: (results?: Results) => TCombinedResult,
    trackResult: () => Results,
  ] {
    const members = this.#match(queries)
    const results = members.map(({ observer, options }) => observer.getOptimisticResult(options))
    // A render that has seen these results needs no notification of them.
    if (this.#isSame(members)) {
      const current = members.map(({ observer }) => observer.getCurrentResult())
      if (current.some((result, at) => result !== this.#results[at])) this.#results = current
    }
    return [
      results,
      (given = results) => this.#combine(given, combine, hashesOf(members)),
      () => track(results, members),
    ]
  }

  /** Refetches every query of the set, and resolves with the new results. */
  refetch(options?: RefetchOptions): Promise<Results> {
    return refetchAll(this.getObservers(), options)
  }

  /** Drops the listeners, and stops observing every query. */
  destroy(): void {
    this.listeners = new Set()
    for (const { observer } of this.#members) observer.destroy()
  }

  protected override onSubscribe(): void {
    if (this.listeners.size !== 1) return
    for (const { observer } of this.#members) this.#listenTo(observer)
  }

  protected override onUnsubscribe(): void {
    if (!this.hasListeners()) this.destroy()
  }

  get #results(): Results {
    if (this.#changes.size > 0) {
      const results = this.#list.slice()
      for (const [at, result] of this.#changes) results[at] = result
      this.#results = results
    }
    return this.#list
  }

  set #results(results: Results) {
    this.#list = results
    this.#changes.clear()
  }

  /** Gives each query the observer that already has its key, wherever that stood in the list. */
  #match(queries: QueryObserverOptions[]): Member[] {
    const unclaimed = new Map<unknown, QueryObserver[]>()
    for (const observer of this.getObservers().reverse()) {
      const { queryHash } = observer.options
      if (!unclaimed.get(queryHash)?.push(observer)) unclaimed.set(queryHash, [observer])
    }
    return queries.map((given) => {
      const options = this.#client.defaultQueryOptions(given)
      const observer = unclaimed.get(options.queryHash)?.pop()
      return { options, observer: observer ?? new QueryObserver(this.#client, options) }
    })
  }

  #isSame(members: Member[]): boolean {
    const current = this.#members
    return (
      members.length === current.length &&
      members.every(({ observer }, at) => observer === current[at]!.observer)
    )
  }

  #isCurrent(results: Results): boolean {
    return results.every((result, at) => shallowEqual(result, this.#results[at]))
  }

  #listenTo(observer: QueryObserver): void {
    observer.subscribe((result) => {
      const at = this.#positions.get(observer)
      if (at === undefined) return
      this.#changes.set(at, result)
      if (this.#members.length > LONG_LIST) this.#notifyAfterTick()
      else this.#notify()
    })
  }

  #combine(
    input: Results,
    combine: Combine<TCombinedResult> | undefined,
    hashes: string,
  ): TCombinedResult {
    if (!combine) return input as TCombinedResult
    const last = this.#combined
    const results = this.#results
    if (last?.results === results && last.combine === combine && last.hashes === hashes) {
      return last.value
    }
    const value = replaceEqualDeep(last?.value, combine(input))
    this.#combined = { value, combine, results, hashes }
    return value
  }

  #notify(): void {
    if (this.hasListeners() && this.#hasNews()) this.publish(() => this.#results)
  }

  #hasNews(): boolean {
    const combine = this.#options?.combine
    // `combine` is spared the results that make a render suspend or throw.
    const interruptsRender = ({ observer }: Member, at: number): boolean => {
      const { options } = observer
      const { data, error, isError, isFetching } = this.#results[at]!
      if (options.suspense && data === undefined) return true
      const query = observer.getCurrentQuery()
      return isError && !isFetching && shouldThrowError(options.throwOnError, [error!, query])
    }
    if (!combine || this.#members.some(interruptsRender)) return true
    const before = this.#combined
    const value = this.#combine(track(this.#results, this.#members), combine, this.#hashes)
    return !before || value !== before.value
  }
}

function hashesOf(members: Member[]): string {
  return JSON.stringify(members.map(({ options }) => options.queryHash))
}

/** A field that is read on one result is tracked on all, since the list is used as a whole. */
function track(results: Results, members: Member[]): Results {
  const tracked = new Set<PropertyKey>()
  return members.map(({ observer, options }, at) => {
    if (options.notifyOnChangeProps) return results[at]!
    return observer.trackResult(results[at]!, (name) => {
      if (tracked.has(name)) return
      tracked.add(name)
      for (const member of members) member.observer.trackProp(name)
    })
  })
}
