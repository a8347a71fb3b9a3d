import type { QueriesObserver, Query, QueryObserver } from '@tanstack/query-core'
import type { Actor, Stage } from './stage.js'

function flagsOf(query: Query): object {
  return {
    observers: query.getObserversCount(),
    isActive: query.isActive(),
    isDisabled: query.isDisabled(),
    isFetched: query.isFetched(),
    isStale: query.isStale(),
    isStatic: query.isStatic(),
    gcTime: query.gcTime,
    meta: query.meta,
    queryType: query.queryType,
  }
}

/** A result that only notifications keep up depends on how many came, and a port merges them. */
function refreshed(observer: Actor['observer']): unknown {
  if ('getObservers' in observer) return (observer as QueriesObserver).getObservers().map(refreshed)
  if ('updateResult' in observer) (observer as QueryObserver).updateResult()
  return observer.getCurrentResult()
}

/** All that can be read of the caches and observers. */
export function snapshot({ client, trace, actors, setup }: Stage): string[] {
  const lines: string[] = []
  const results = actors.map(({ observer }) =>
    setup.isOverPort ? refreshed(observer) : observer.getCurrentResult(),
  )
  for (const query of client.getQueryCache().getAll()) {
    const name = trace.show(query)
    lines.push(`${name} state ${trace.show(query.state)}`)
    lines.push(`${name} flags ${trace.show(flagsOf(query))}`)
    lines.push(`identity of ${name} ${trace.showIdentities(query.state.data)}`)
  }
  for (const mutation of client.getMutationCache().getAll()) {
    lines.push(`${trace.show(mutation)} state ${trace.show(mutation.state)}`)
  }
  for (const [at, { name }] of actors.entries()) {
    const result = results[at] as {
      data?: unknown
    }
    lines.push(`${name} result ${trace.show(result)}`)
    lines.push(`identity of ${name} ${trace.identify(result)} ${trace.showIdentities(result.data)}`)
  }
  return lines
}
