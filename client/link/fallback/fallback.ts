import { definitionOf } from '../../../shared/definitions/definition-mark.js'
import type { MutationHandle, MutationHolder, Write } from '../../../shared/engine/handles.js'
import type { Attempt, Runner } from '../../../shared/engine/policy.js'
import { missingFunction } from '../../../shared/errors.js'
import type { Filter } from '../../../shared/filters.js'
import { isolate } from '../../../shared/functions.js'
import { describeKey, hashKey, type Key } from '../../../shared/keys.js'
import { notifyManager } from '../../core/managers/notify.js'
import { tabClock } from '../../core/managers/timeout.js'
import type { QueryClient } from '../../core/query-client.js'
import type { QueryCache } from '../../core/query/query-cache.js'
import type { Query } from '../../core/query/query.js'
import type { Runtime } from '../../core/runtime.js'
import type { MutationRequest } from '../../core/sharing.js'
import type { PortLink } from '../port-link.js'
import { linkedBindingOf, type LinkedBinding } from '../query/linked-binding.js'
import { Journal } from './journal.js'
import { MovableMutation, type MutationOwner } from './movable-mutation.js'
import { moveQuery } from './move-query.js'

const IDLE_CHECK_MS = 50
/** How long a rejoin waits for the tab's own fetches, which would have to be made again. */
const FETCH_PATIENCE_MS = 3000
/** How long it waits for a running mutation, which the next of its scope must not overtake. */
const MUTATION_PATIENCE_MS = 30_000

/**
 * Runs a client while the shared cache is out of reach, and records what to replay on rejoining.
 */
export class Fallback implements MutationOwner {
  readonly engine: Runtime
  readonly #link: PortLink
  readonly #client: QueryClient
  readonly #cache: QueryCache
  readonly #mutations = new Set<MovableMutation>()
  /** The keys of the queries that were being fetched when the worker hung. */
  readonly #suspects = new WeakSet<Key>()
  /**
   * The errors given to queries and mutations for want of a worker. Such queries refetch on
   * rejoining.
   */
  readonly #errors = new WeakSet<object>()
  readonly #waiting = new Set<Attempt>()
  #flushes: (() => void)[] = []
  /** The filters that the tab has invalidated, by hash, to be repeated on the shared cache. */
  readonly #invalidated = new Map<string, Filter>()
  #hasRejoined = false
  #isOver = false

  constructor(
    link: PortLink,
    client: QueryClient,
    readonly onLoss: (error: unknown) => void,
  ) {
    this.#link = link
    this.#client = client
    const cache = (this.#cache = client.getQueryCache())
    const engine = (this.engine = client.runtime)
    for (const { queryKey, state, options } of link.connector.hasHung ? cache.getAll() : []) {
      if (state.fetchStatus === 'fetching' && definitionOf(options.queryFn))
        this.#suspects.add(queryKey)
    }
    engine.intercept = (attempt, key, run) => {
      if (run && !this.#suspects.has(key)) return false
      this.#await(attempt, () => attempt.reject(this.#errorFor('queryFn', key), true))
      return true
    }
  }

  /** Makes the write, and keeps it for the shared cache. */
  write(binding: LinkedBinding, write: Write): unknown {
    const journal = Journal.of(binding)
    const updatedAt = write.updatedAt ?? Date.now()
    journal.catchUp(binding.shared)
    const data = binding.handle.write({ ...write, updatedAt })
    if (data !== undefined || write.isUpdater) {
      journal.add([{ ...write, updatedAt, sentAs: binding.shared && [this.#link.lastMark] }])
    }
    return data
  }

  invalidated(queryKey: Key | undefined, exact: boolean | undefined): void {
    this.#invalidated.set(hashKey([queryKey, exact]), { queryKey, exact })
  }

  cleared(): void {
    this.#invalidated.clear()
  }

  enqueue(request: MutationRequest, holder: MutationHolder): MutationHandle {
    const mutation = new MovableMutation({ epoch: this.epoch, ...request }, holder, this)
    this.#mutations.add(mutation)
    return mutation
  }

  get epoch(): string {
    return this.#link.epoch
  }

  awaitWorker(attempt: Attempt, { key }: MutationRequest, runHere?: Runner): void {
    this.#await(attempt, runHere ?? (() => attempt.reject(this.#errorFor('mutationFn', key), true)))
  }

  forget(mutation: MovableMutation): void {
    this.#mutations.delete(mutation)
  }

  /**
   * `flush()` for a tab with no worker. Resolves if nothing needs one, or once the tab has
   * rejoined. Rejects if no worker comes and something is left unsent or unstored.
   */
  async flush(): Promise<void> {
    const { connector, owesWipe } = this.#link
    const unsent = [...this.#mutations].filter(({ needsWorker }) => needsWorker)
    const written = this.#cache
      .getAll()
      .find((query) => linkedBindingOf(query)?.journal?.writes.length)
    if (this.#isOver || !(unsent[0] ?? written ?? owesWipe)) return
    await new Promise<void>((resolve) => {
      this.#flushes.push(resolve)
      connector.whenUnreachable(resolve)
    })
    const lost = unsent.find(({ needsWorker }) => needsWorker)
    if (lost) throw unreachable(`${describeKey(lost.request.key)} is neither stored nor sent`)
    if (this.#hasRejoined || !connector.disk || !(written ?? owesWipe)) return
    throw unreachable(
      written ? `${describeKey(written.queryKey)} is not stored` : 'the disk is not wiped',
    )
  }

  /** Calls `openLink` once the tab is idle, and moves the queries and mutations to the new link. */
  rejoin(openLink: () => PortLink, waitedMs = 0): void {
    if (this.#isOver) return
    if (this.#isBusy(waitedMs)) {
      const delayMs = Math.min(IDLE_CHECK_MS + waitedMs / 10, 1000)
      return void tabClock.after(delayMs, () => this.rejoin(openLink, waitedMs + delayMs))
    }
    notifyManager.batch(() => {
      const hasFailed = (query: Query): boolean => this.#errors.has(query.state.error as object)
      const queries = this.#cache.getAll().map((query) => moveQuery(query, hasFailed(query)))
      const mutations = [...this.#mutations].reverse().map((mutation) => mutation.withdraw())
      this.#hasRejoined = true
      this.end()
      const link = openLink()
      for (const move of mutations.reverse()) move?.(link)
      for (const move of queries) isolate(move)
      for (const filter of this.#invalidated.values()) void this.#client.invalidateQueries(filter)
    })
  }

  /** Ends the fallback. Whatever still waits for a worker fails. */
  end(): void {
    this.#isOver = true
    this.engine.intercept = undefined
    for (const attempt of this.#waiting)
      attempt.reject(unreachable('the client has moved on'), true)
    for (const mutation of this.#mutations) mutation.giveUp(unreachable('the client has moved on'))
    for (const resolve of this.#flushes.splice(0)) resolve()
  }

  #isBusy(waitedMs: number): boolean {
    if (this.#link.isOpen && this.#link.hasVolatileMutations) return true
    const isRunning = ({ hasRun, request }: MovableMutation): boolean =>
      hasRun && request.scope !== undefined
    if (waitedMs < MUTATION_PATIENCE_MS && [...this.#mutations].some(isRunning)) return true
    if (waitedMs >= FETCH_PATIENCE_MS || [...this.#waiting].some(({ isLive }) => isLive()))
      return false
    return this.#cache.getAll().some(({ state }) => state.fetchStatus === 'fetching')
  }

  #await(attempt: Attempt, otherwise: Runner): void {
    if (this.#isOver) return attempt.reject(unreachable('the client has moved on'), true)
    this.#waiting.add(attempt)
    this.#link.connector.whenUnreachable(() => {
      this.#waiting.delete(attempt)
      if (attempt.isLive()) otherwise(attempt)
    })
  }

  #errorFor(option: 'queryFn' | 'mutationFn', key: Key | undefined): Error {
    const { connector, info } = this.#link
    const error =
      info.reason === 'timeout'
        ? new Error(
            `The ${option} of ${describeKey(key)} needs the worker, which has ` +
              `${connector.hasHung ? 'stopped answering' : 'given no answer'}. Does one of its functions loop for ever?`,
          )
        : missingFunction(option, key)
    this.#errors.add(error)
    return error
  }
}

function unreachable(consequence: string): Error {
  return new Error(`The worker is out of reach, so ${consequence}.`)
}
