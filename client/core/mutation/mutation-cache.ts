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
  onMutate?: (variables: unknown, ...about: About) => unknown
  onSuccess?: (data: unknown, ...inputs: Inputs) => unknown
  onError?: (error: DefaultError, ...inputs: Inputs) => unknown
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

  constructor(public config: MutationCacheConfig = {}) {
    super()
  }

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

  add(mutation: AnyMutation): void {
    this.#mutations.add(mutation)
    this.mayHaveHydrated ||= mutation.state.status === 'pending'
    this.notify({ type: 'added', mutation })
  }

  remove(mutation: AnyMutation): void {
    this.#mutations.delete(mutation)
    mutation.leaveScope()
    this.notify({ type: 'removed', mutation })
  }

  clear(): void {
    const mutations = this.getAll()
    // Last first, so that removing one does not start the next of its scope.
    for (const mutation of [...mutations].reverse()) mutation.leaveScope()
    notifyManager.batch(() => {
      for (const mutation of mutations) this.notify({ type: 'removed', mutation })
      this.#mutations.clear()
    })
  }

  has(mutation: AnyMutation): boolean {
    return this.#mutations.has(mutation)
  }

  /** Whether no earlier mutation of its scope is pending in this tab. */
  canRun(mutation: AnyMutation): boolean {
    const [first = mutation] = this.pendingInScope(mutation.options.scope?.id)
    return first === mutation
  }

  runNext(mutation: AnyMutation): Promise<unknown> {
    const others = this.pendingInScope(mutation.options.scope?.id)
    const next = others.find((other) => other !== mutation && other.state.isPaused)
    return next?.continue() ?? Promise.resolve()
  }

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

  findAll(given: MutationFilters = {}): Mutation[] {
    const filters = resolveFilters(given, 'mutationKey', this.filterDefaults)
    return [...this.#mutations].filter((mutation) => matchMutation(filters, mutation))
  }

  notify(event: MutationCacheNotifyEvent): void {
    this.publish(() => event)
  }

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
