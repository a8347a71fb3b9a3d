import type { DehydratedState, MutationObserver, QueriesObserver } from '@tanstack/query-core'
import type { QueryClient, QueryClientConfig, QueryObserver } from '@tanstack/query-core'
import type { Library } from './libraries.js'
import { OptionBuilder, type MutationSpec, type QuerySpec } from './options.js'
import { oneDefinitionPerKey } from './port-departures.js'
import { Trace } from './trace.js'

export interface Setup {
  queries?: Partial<QuerySpec>
  mutations?: MutationSpec
  isServer?: boolean
  /** Set for both libraries when one of them is played over a port. */
  isOverPort?: boolean
}

interface Observable {
  subscribe(listener: (result: unknown) => void): () => void
  getCurrentResult(): unknown
}

/** An observer, as a component would hold it. */
export interface Actor<TObserver extends Observable = Observable, TSpec = unknown> {
  name: string
  observer: TObserver
  spec: TSpec
  unsubscribers: (() => void)[]
}

export type CreateClient = (config: QueryClientConfig) => QueryClient

/** One library's client and observers while a scenario plays. */
export class Stage {
  readonly trace: Trace
  readonly options: OptionBuilder
  readonly client: QueryClient
  readonly observers = new Map<number, Actor<QueryObserver, QuerySpec>>()
  readonly lists = new Map<number, Actor<QueriesObserver<unknown>, QuerySpec[]>>()
  readonly mutators = new Map<number, Actor<MutationObserver<unknown, Error, unknown>>>()
  dehydrated: DehydratedState | undefined
  mountCount = 1

  constructor(
    readonly library: Library,
    readonly setup: Setup,
    createClient: CreateClient,
  ) {
    const trace = (this.trace = new Trace(library))
    const options = (this.options = new OptionBuilder(
      library,
      trace,
      setup.isOverPort ? oneDefinitionPerKey() : undefined,
    ))
    const callbacks = ['onSuccess', 'onError', 'onSettled']
    const queryCache = new library.QueryCache(options.loggers('queryCache', callbacks))
    const mutationCache = new library.MutationCache(
      options.loggers('mutationCache', ['onMutate', ...callbacks]),
    )
    library.environmentManager.setIsServer(() => setup.isServer ?? false)
    const defaultOptions = {
      queries: options.query({ queryFn: { name: 'default' }, ...setup.queries }),
      mutations: options.mutation({ mutationFn: { name: 'default' }, ...setup.mutations }),
    }
    this.client = trace.christen(
      createClient({ queryCache, mutationCache, defaultOptions }),
      'client',
    )
    queryCache.subscribe(({ type, query, ...rest }) => trace.log(`query ${type}`, query, rest))
    mutationCache.subscribe(({ type, mutation, ...rest }) =>
      trace.log(`mutation ${type}`, mutation, rest),
    )
    this.client.mount()
  }

  get actors(): Actor[] {
    return [...this.observers.values(), ...this.lists.values(), ...this.mutators.values()]
  }

  /** Puts an observer in a slot, and unmounts the one that was there. */
  cast<TObserver extends Observable, TSpec>(
    slots: Map<number, Actor<TObserver, TSpec>>,
    slot: number,
    actor: Omit<Actor<TObserver, TSpec>, 'unsubscribers'>,
  ): Actor<TObserver, TSpec> {
    this.unsubscribe(slots.get(slot))
    this.trace.christen(actor.observer, actor.name)
    slots.set(slot, { ...actor, unsubscribers: [] })
    return slots.get(slot)!
  }

  subscribe(actor: Actor | undefined): void {
    if (!actor) return
    const label = `${actor.name} listener ${actor.unsubscribers.length}`
    actor.unsubscribers.push(actor.observer.subscribe((result) => this.trace.log(label, result)))
  }

  unsubscribe(actor: Actor | undefined, count = Infinity): void {
    for (const unsubscribe of actor?.unsubscribers.splice(0, count) ?? []) unsubscribe()
  }
}
