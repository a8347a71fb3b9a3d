import type { KeyFor } from '../../shared/definitions/typed-key.js'
import type { BulkAction } from '../../shared/engine/bulk-action.js'
import type { QueryState } from '../../shared/engine/state.js'
import { OPEN_STREAM, type StreamTarget } from '../../shared/engine/stream.js'
import type { CancelOptions } from '../../shared/errors.js'
import type { ActivityFilter, Filter } from '../../shared/filters.js'
import { evaluate, isolate, type Updater } from '../../shared/functions.js'
import { assertArrayKey, describeKey, hashKey, type Key } from '../../shared/keys.js'
import { reconcile } from '../../shared/patch/reconcile.js'
import { actOnEntries } from '../cache/bulk-action.js'
import { CommandQueue, type Step } from '../cache/command-queue.js'
import { announce, outdate } from '../cache/outdate.js'
import { streamInto } from '../cache/stream-target.js'
import { attemptsByContext } from './definitions.js'
import type { Partition } from './partition.js'
import type { WorkerQueryContext, WorkerQueryOptions } from './types.js'

/** Selects the queries, of any tab, that meet all of its conditions. */
export interface WorkerQueryFilters extends Filter {
  /** A test of your own, for the queries in memory that meet the other conditions. */
  predicate?: (query: {
    /** The key of the query. */
    queryKey: Key
    /** Its identity in the cache. */
    queryHash: string
    /** Its state in the worker. */
    state: QueryState
  }) => boolean
}

/**
 * The worker's own view of the shared cache. Its calls take effect in order, and at once unless a
 * tab is in the middle of retrying a write to the same query. Its reads always show its own writes.
 */
export class WorkerClient {
  readonly #partition: Partition
  readonly #queue: CommandQueue
  /** The result of writes that wait for their turn, by hash. */
  readonly #unapplied = new Map<string, unknown>()
  #lastSeq = 0

  /** @internal */
  constructor(partition: Partition) {
    this.#partition = partition
    this.#queue = new CommandQueue(partition.turns, () => {
      if (this.#queue.isEmpty) this.#unapplied.clear()
    })
  }

  /** Returns the client of a named partition. `serve` returns that of the default partition. */
  partition(name: string): WorkerClient {
    return this.#partition.partitions.get(name).client
  }

  /** Reads from memory only, never from the disk. */
  getQueryData<TData = unknown>(queryKey: KeyFor<TData>): TData | undefined {
    return this.#read(hashKey(queryKey)) as TData | undefined
  }

  /** The state of exactly this key, from memory only. */
  getQueryState<TData = unknown>(queryKey: KeyFor<TData>): QueryState<TData> | undefined {
    return this.#partition.cache.get(hashKey(queryKey))?.state as QueryState<TData> | undefined
  }

  /** An updater that returns `undefined` changes nothing. */
  setQueryData<TData = unknown>(
    queryKey: KeyFor<TData>,
    updater: Updater<TData | undefined, TData | undefined>,
    options?: {
      /** When the data was current, in ms since the epoch. By default now. */
      updatedAt?: number
    },
  ): TData | undefined {
    const { cache, turns, clock } = this.#partition
    const hash = hashKey(queryKey)
    const compute = (previous: unknown): unknown =>
      reconcile(previous, evaluate(updater, previous as TData | undefined))
    const seen = this.#read(hash)
    const data = compute(seen)
    // An updater that finds no data is still queued if a tab or the disk may yet supply some.
    const mayArrive = seen === undefined && (this.#partition.isRecovering || this.#partition.store)
    if (data === undefined && !mayArrive) return undefined

    if (data !== undefined) this.#unapplied.set(hash, data)
    const hold = this.#partition.hold(hash, queryKey)
    this.#enqueue(() => {
      const { entry } = hold
      if (!entry.isReadyFor(this.#queue) || !turns.mayWrite(entry, this.#queue)) return {}
      isolate(() =>
        hold.write({
          compute: (previous) => (Object.is(previous, seen) ? data : compute(previous)),
          isUpdater: typeof updater === 'function',
          updatedAt: options?.updatedAt ?? clock.now(),
        }),
      )
      cache.release(hold, { lingers: entry.state.data !== undefined })
    })
    return data as TData
  }

  /**
   * Gives fresh cached data, joins a fetch under way, or starts one. By default it does not retry.
   * With `staleTime: 'static'` any cached data will do, even if it has been invalidated.
   *
   * @example
   * const name = await client.query({ queryKey: userKey, select: (user) => user.name })
   */
  async query<TQueryFnData = unknown, TData = TQueryFnData>(
    options: WorkerQueryOptions<TQueryFnData> & {
      /** Identifies the query. A function registered for it runs if `queryFn` is left out. */
      queryKey: KeyFor<TQueryFnData>
      /** Derives the result from the data. The cache keeps the data whole. */
      select?: (data: TQueryFnData) => TData
    },
  ): Promise<TData> {
    const data = await this.#fetch<TQueryFnData>(options)
    return options.select ? options.select(data) : (data as unknown as TData)
  }

  /** @deprecated Use `query`, which takes the same options. */
  fetchQuery<TData = unknown>(
    options: WorkerQueryOptions<TData> & {
      /** Identifies the query. */
      queryKey: KeyFor<TData>
    },
  ): Promise<TData> {
    return this.#fetch(options)
  }

  #fetch<TData = unknown>(
    options: WorkerQueryOptions<TData> & { queryKey: KeyFor<TData> },
  ): Promise<TData> {
    const partition = this.#partition
    return new Promise((resolve, reject) => {
      const { queryKey } = options
      const hash = hashKey(queryKey)
      const currentData = (): unknown => partition.cache.get(hash)?.state.data
      const specific = partition.definitions.querySettings(options, queryKey, currentData)
      const policy = { specific, general: { retry: false } }
      const hold = partition.hold(hash, queryKey)
      if (options.persist === false) hold.entry.keepOffDisk()
      this.#enqueue(() => {
        if (!hold.entry.isReadyFor(this.#queue)) return {}
        partition.fetch(hash, queryKey, { ifStaleAt: partition.clock.now() }, policy, (outcome) =>
          outcome.ok ? resolve(outcome.data as TData) : reject(outcome.error),
        )
        partition.cache.release(hold, { lingers: false })
      })
    })
  }

  /** Marks the matches stale, and refetches those that some tab observes. */
  async invalidateQueries(
    filters: WorkerQueryFilters & {
      /** Which of the matches to refetch. By default the active ones. */
      refetchType?: ActivityFilter | 'none'
    } = {},
  ): Promise<void> {
    const type = filters.refetchType ?? filters.type ?? 'active'
    const refetches = type === 'active' || type === 'all'
    const invalidated = this.#bulk({ type: 'invalidate', refetches }, filters)
    await Promise.all([invalidated, type !== 'none' && this.refetchQueries({ ...filters, type })])
  }

  /** Fetches the matches again, even if they are fresh. */
  async refetchQueries(filters?: WorkerQueryFilters): Promise<void> {
    await this.#bulk({ type: 'refetch', cancelRefetch: true }, filters)
  }

  /** Cancels the fetches of the matches, by default back to the state before. */
  async cancelQueries(filters?: WorkerQueryFilters, options?: CancelOptions): Promise<void> {
    await this.#bulk({ type: 'cancel', options: { revert: true, ...options } }, filters)
  }

  /** Drops the matches from the cache, for every tab that shares them. */
  removeQueries(filters?: WorkerQueryFilters): void {
    void this.#bulk({ type: 'remove' }, filters)
  }

  /** @internal */
  [OPEN_STREAM](context: Pick<WorkerQueryContext, 'queryKey' | 'signal'>): StreamTarget {
    const { queryKey } = context
    const entry = this.#partition.cache.get(hashKey(queryKey))
    if (!entry) throw new Error(`${describeKey(queryKey)} cannot stream: it has a hash of its own.`)
    const attempt = attemptsByContext.get(context)
    return streamInto(entry, this.#partition, () => attempt?.isLive() ?? !context.signal.aborted)
  }

  #read(hash: string): unknown {
    return this.#unapplied.has(hash)
      ? this.#unapplied.get(hash)
      : this.#partition.cache.get(hash)?.state.data
  }

  #bulk(action: BulkAction, filters: WorkerQueryFilters = {}): Promise<unknown> {
    const { predicate, queryKey } = filters
    if (queryKey !== undefined) assertArrayKey(queryKey)
    return new Promise((resolve, reject) => {
      this.#enqueue(() => {
        try {
          const entries = this.#partition.cache
            .findAll(filters)
            .filter(
              (entry) => !predicate || predicate({ ...entry, state: entry.state as QueryState }),
            )
          if (action.type === 'invalidate' || action.type === 'remove') this.#partition.noteChange()
          this.#partition.store?.applyToStored(action, filters)
          outdate(this.#partition, action, this.#partition.cache.findPages(filters))
          const hashes = predicate && entries.map(({ queryHash }) => queryHash)
          announce(this.#partition, action, filters, hashes, this.#partition)
          resolve(actOnEntries(this.#partition, action, entries, this.#partition))
        } catch (error) {
          reject(error)
        }
      })
    })
  }

  #enqueue(step: Step): void {
    this.#queue.put(++this.#lastSeq, step)
    this.#queue.drain()
  }
}
