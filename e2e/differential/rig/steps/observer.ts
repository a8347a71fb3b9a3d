import type { InfiniteQueryObserver, QueryObserver } from '@tanstack/query-core'
import { RESULT_FIELDS } from '../choices.js'
import { isInfiniteKey } from '../data.js'
import type { Draw } from '../draw.js'
import type { QuerySpec } from '../options.js'
import type { Actor, Stage } from '../stage.js'
import { aSlot, kind, type StepKind, type StepKinds } from './kind.js'

type Observing = Actor<QueryObserver, QuerySpec>

/** A step about an existing observer. It does nothing while the slot is empty. */
function onObserver<TArguments extends object>(
  weight: number,
  drawArguments: (draw: Draw) => TArguments,
  run: (actor: Observing, args: TArguments, stage: Stage) => unknown,
): StepKind {
  return kind(
    weight,
    (draw) => ({ slot: draw.slot(), ...drawArguments(draw) }),
    (stage, args) => {
      const actor = stage.observers.get(args.slot)
      return actor && run(actor, args, stage)
    },
  )
}

/** An observer keeps to keys of one shape of data, as a typed program would. */
function changed(spec: QuerySpec, changes: Partial<QuerySpec> = {}): QuerySpec {
  const { queryKey = spec.queryKey } = changes
  const fits = isInfiniteKey(queryKey) === isInfiniteKey(spec.queryKey)
  return { ...spec, ...changes, queryKey: fits ? queryKey : spec.queryKey }
}

const someChanges = (draw: Draw) => ({ changes: draw.optionChanges() })
const refetchOptions = (draw: Draw) => ({ options: draw.refetchOptions() })

export const observerSteps: StepKinds = {
  observe: kind(
    12,
    (draw) => ({ ...aSlot(draw), query: draw.observerOptions(), lazily: draw.chance(0.15) }),
    (stage, { slot, query, lazily }) => {
      const { InfiniteQueryObserver, QueryObserver } = stage.library
      const Observer = isInfiniteKey(query.queryKey) ? InfiniteQueryObserver : QueryObserver
      const observer = new (Observer as typeof QueryObserver)(
        stage.client,
        stage.options.query(query),
      )
      const actor = stage.cast(stage.observers, slot, {
        name: `observer${slot}`,
        observer,
        spec: query,
      })
      if (!lazily) stage.subscribe(actor)
    },
  ),
  subscribe: onObserver(3, aSlot, (actor, _, stage) => stage.subscribe(actor)),
  unsubscribe: onObserver(5, aSlot, (actor, _, stage) => stage.unsubscribe(actor, 1)),
  destroy: onObserver(0.3, aSlot, ({ observer }) => observer.destroy()),
  setOptions: onObserver(6, someChanges, (actor, { changes }, { options }) => {
    actor.spec = changed(actor.spec, changes)
    actor.observer.setOptions(options.query(actor.spec))
  }),
  /** What a framework does: it reads the result for the new options first, and commits later. */
  render: onObserver(
    5,
    (draw) => ({
      ...someChanges(draw),
      isRestoring: draw.chance(0.1),
      isDiscarded: draw.chance(0.2),
    }),
    (actor, { changes, isRestoring, isDiscarded }, { client, options, trace }) => {
      const spec = changed(actor.spec, changes)
      const defaulted = client.defaultQueryOptions(options.query(spec))
      defaulted._optimisticResults = isRestoring ? 'isRestoring' : 'optimistic'
      trace.log('optimistic result', actor.observer.getOptimisticResult(defaulted))
      if (isDiscarded) return
      actor.spec = spec
      actor.observer.setOptions(defaulted)
    },
  ),
  /** What a framework does when a render suspends. */
  fetchOptimistic: onObserver(1, someChanges, ({ observer, spec }, { changes }, stage) => {
    // Two `select`s would share one memo, and microtasks decide which of them finds it filled.
    const suspending = { ...changed(spec, changes), select: spec.select }
    const defaulted = stage.client.defaultQueryOptions(stage.options.query(suspending))
    observer.getOptimisticResult(defaulted)
    return observer.fetchOptimistic(defaulted)
  }),
  readTracked: onObserver(
    2,
    (draw) => ({ field: draw.pick(RESULT_FIELDS) }),
    ({ observer }, { field }, { trace }) => {
      const onTracked = (name: string) => trace.log('tracked', name)
      return Reflect.get(observer.trackResult(observer.getCurrentResult(), onTracked), field)
    },
  ),
  refetch: onObserver(4, refetchOptions, ({ observer }, { options }) => observer.refetch(options)),
  updateResult: onObserver(0.5, aSlot, ({ observer }) => observer.updateResult()),
  inspectObserver: onObserver(0.5, aSlot, ({ observer }) => [
    observer.getCurrentQuery(),
    observer.hasListeners(),
    observer.shouldFetchOnReconnect(),
    observer.shouldFetchOnWindowFocus(),
  ]),
}

function pageStep(weight: number, method: 'fetchNextPage' | 'fetchPreviousPage'): StepKind {
  return onObserver(weight, refetchOptions, ({ observer, spec }, { options }) => {
    if (!isInfiniteKey(spec.queryKey)) return undefined
    return (observer as unknown as InfiniteQueryObserver).getCurrentResult()[method](options)
  })
}

export const pagingSteps: StepKinds = {
  fetchNextPage: pageStep(14, 'fetchNextPage'),
  fetchPreviousPage: pageStep(8, 'fetchPreviousPage'),
}
