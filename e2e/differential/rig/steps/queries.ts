import type { QueryObserverResult } from '@tanstack/query-core'
import type { Draw } from '../draw.js'
import type { QuerySpec } from '../options.js'
import type { Stage } from '../stage.js'
import { aSlot, kind, type StepKinds } from './kind.js'

type Combine = (results: QueryObserverResult[]) => unknown

const allData: Combine = (results) => ({ data: results.map((result) => result.data) })
const anyFetching: Combine = (results) => ({ is: results.some((result) => result.isFetching) })

const someCombine = (draw: Draw) => draw.fields({ combine: [allData, anyFetching] }, 0.6)
const someQueries = (draw: Draw) =>
  Array.from({ length: draw.below(4) }, () => draw.observerOptions())
const listChanges = (draw: Draw) => ({
  ...aSlot(draw),
  ...someCombine(draw),
  ...draw.fields({ add: [draw.observerOptions()], drop: [0, 1], reverse: [true] }, 0.35),
})

function changed(specs: QuerySpec[], changes: ReturnType<typeof listChanges>): QuerySpec[] {
  const kept = specs.filter((_, index) => index !== changes.drop)
  if (changes.add) kept.push(changes.add)
  return changes.reverse ? kept.reverse() : kept
}

/** Logs that it ran, but not its arguments: reading them would track every field. */
function counted(stage: Stage, combine: Combine | undefined): Combine | undefined {
  return combine && stage.options.logged(combine, false)
}

export const queriesSteps: StepKinds = {
  observeList: kind(
    10,
    (draw) => ({ ...aSlot(draw), queries: someQueries(draw), ...someCombine(draw) }),
    (stage, { slot, queries = [], combine }) => {
      const observer = new stage.library.QueriesObserver(
        stage.client,
        queries.map((spec) => stage.options.query(spec)),
        { combine: counted(stage, combine) },
      )
      stage.subscribe(
        stage.cast(stage.lists, slot, { name: `list${slot}`, observer, spec: queries }),
      )
    },
  ),
  subscribeList: kind(2, aSlot, (stage, { slot }) => stage.subscribe(stage.lists.get(slot))),
  unsubscribeList: kind(3, aSlot, (stage, { slot }) => stage.unsubscribe(stage.lists.get(slot), 1)),
  setQueries: kind(6, listChanges, (stage, changes) => {
    const list = stage.lists.get(changes.slot)
    if (!list) return undefined
    list.spec = changed(list.spec, changes)
    const queries = list.spec.map((spec) => stage.options.query(spec))
    list.observer.setQueries(queries, { combine: counted(stage, changes.combine) })
    return [list.observer.getQueries(), list.observer.getObservers().length]
  }),
  renderList: kind(8, listChanges, (stage, changes) => {
    const { client, options, trace } = stage
    const list = stage.lists.get(changes.slot)
    if (!list) return
    list.spec = changed(list.spec, changes)
    const combine = counted(stage, changes.combine)
    const queries = list.spec.map((spec) => ({
      ...client.defaultQueryOptions(options.query(spec)),
      _optimisticResults: 'optimistic' as const,
    }))
    const [results, getCombined, track] = list.observer.getOptimisticResult(queries, combine)
    trace.log('optimistic results', results)
    const combined = getCombined(track())
    if (combine) trace.log(`combined ${trace.showIdentities(combined)}`)
    else trace.log('read', allData(combined as QueryObserverResult[]))
    list.observer.setQueries(queries, { combine })
  }),
}
