import { noop } from '../../../shared/functions.js'
import type { DefaultError } from '../../../shared/register.js'
import { resolveFilters, type FilterDefaults } from '../ignore-undefined.js'
import { notifyManager } from '../managers/notify.js'
import { Publisher } from '../publisher.js'
import type { QueryClient } from '../query-client.js'
import type { MutationCacheNotifyEvent } from '../types/events.js'
import type { MutationFilters } from '../types/filters.js'
import type { Whatever } from '../types/helpers.js'
import type { MutationFunctionContext, MutationOptions, MutationState } from '../types/mutation.js'
import { matchMutation } from './match-mutation.js'
import { Mutation, type AnyMutation } from './mutation.js'

type About = [mutation: Mutation<unknown, unknown, unknown>, context: MutationFunctionContext]
type Inputs = [variables: unknown, onMutateResult: unknown, ...About]

/** Called for every mutation of this tab, before the mutation's own callbacks. */
export interface MutationCacheConfig {
  /** Called before a mutation's function runs. A returned promise is awaited. */
  onMutate?: (variables: unknown, ...about: About) => unknown
  /** Called when a mutation's function has succeeded. A returned promise is awaited. */
  onSuccess?: (data: unknown, ...inputs: Inputs) => unknown
  /** Called when a mutation has failed for good. A returned promise is awaited. */
  onError?: (error: DefaultError, ...inputs: Inputs) => unknown
  /** Called after `onSuccess` or `onError`. A returned promise is awaited. */
  onSettled?: (data: unknown | undefined, error: DefaultError | null, ...inputs: Inputs) => unknown
}

/** This tab's mutations. */
export class MutationCache extends Publisher<MutationCacheNotifyEvent> {
  /** @internal Set by the client that uses this cache. */
  filterDefaults: FilterDefaults | undefined
  /** @internal For a warning in development. */
  onRead: ((isDehydrating?: boolean) => void) | undefined
  /** @internal Whether a mutation has ever been added that was already pending. */
  mayHaveHydrated = false
  readonly #mutations = new Set<AnyMutation>()
  #lastId = 0

  constructor(
    /** The callbacks for every mutation. */
    public config: MutationCacheConfig = {},
  ) {
    super()
  }

  /** Makes a mutation and adds it, without starting it. */
  build<TData, TError, TVariables, TOnMutateResult>(
    client: QueryClient,
    options: MutationOptions<TData, TError, TVariables, TOnMutateResult>,
    state?: MutationState<TData, TError, TVariables, TOnMutateResult>,
  ): Mutation<TData, TError, TVariables, TOnMutateResult> {
    const mutation = new Mutation({
      client,
      mutationCache: this,
      mutationId: ++this.#lastId,
      options: client.defaultMutationOptions(options),
      state,
    })
    this.add(mutation)
    return mutation
  }

  /** Adds a mutation, and tells the listeners. */
  add(mutation: AnyMutation): void {
    this.#mutations.add(mutation)
    this.mayHaveHydrated ||= mutation.state.status === 'pending'
    this.notify({ type: 'added', mutation })
  }

  /** Removes a mutation, which lets the next of its scope start. */
  remove(mutation: AnyMutation): void {
    this.#mutations.delete(mutation)
    mutation.leaveScope()
    this.notify({ type: 'removed', mutation })
  }

  /** Removes all of this tab's mutations from the cache. */
  clear(): void {
    const mutations = this.getAll()
    // Last first, so that removing one does not start the next of its scope.
    for (const mutation of [...mutations].reverse()) mutation.leaveScope()
    notifyManager.batch(() => {
      for (const mutation of mutations) this.notify({ type: 'removed', mutation })
      this.#mutations.clear()
    })
  }

  /** Whether the mutation is in this cache. */
  has(mutation: AnyMutation): boolean {
    return this.#mutations.has(mutation)
  }

  /** Whether no earlier mutation of its scope is pending in this tab. */
  canRun(mutation: AnyMutation): boolean {
    const [first = mutation] = this.pendingInScope(mutation.options.scope?.id)
    return first === mutation
  }

  /** Resumes the first other paused mutation of the same scope. */
  runNext(mutation: AnyMutation): Promise<unknown> {
    const others = this.pendingInScope(mutation.options.scope?.id)
    const next = others.find((other) => other !== mutation && other.state.isPaused)
    return next?.continue() ?? Promise.resolve()
  }

  /** This tab's mutations, oldest first. */
  getAll(): Mutation[] {
    this.onRead?.()
    return [...this.#mutations]
  }

  /** Unlike other filters, this one is exact unless it says otherwise. */
  find<TData = unknown, TError = DefaultError, TVariables = Whatever, TOnMutateResult = unknown>(
    filters: MutationFilters,
  ): Mutation<TData, TError, TVariables, TOnMutateResult> | undefined {
    const exactFilters = resolveFilters(
      { exact: true, ...filters },
      'mutationKey',
      this.filterDefaults,
    )
    return [...this.#mutations].find((mutation) => matchMutation(exactFilters, mutation))
  }

  /** This tab's mutations that match, oldest first. */
  findAll(given: MutationFilters = {}): Mutation[] {
    const filters = resolveFilters(given, 'mutationKey', this.filterDefaults)
    return [...this.#mutations].filter((mutation) => matchMutation(filters, mutation))
  }

  /** Sends an event to the listeners. */
  notify(event: MutationCacheNotifyEvent): void {
    this.publish(() => event)
  }

  /** Resumes the paused mutations, and resolves once they have settled. It never rejects. */
  resumePausedMutations(): Promise<unknown> {
    const paused = this.getAll().filter(({ state }) => state.isPaused)
    return notifyManager.batch(() =>
      Promise.all(paused.map((mutation) => mutation.continue().catch(noop))),
    )
  }

  /** @internal */
  pendingInScope(scope: string | undefined): AnyMutation[] {
    if (scope === undefined) return []
    return [...this.#mutations].filter(
      ({ options, state }) => options.scope?.id === scope && state.status === 'pending',
    )
  }
}
