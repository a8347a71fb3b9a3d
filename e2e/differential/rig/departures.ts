/** Where the differential test steps around an entry of docs/differences.md. */
import type { CancelOptions, Mutation, QueryFunctionContext } from '@tanstack/query-core'
import type { Scenario, Step } from './scenario.js'
import type { StepRecord } from './trace.js'

/** "A missing function fails at once": from there on the two libraries count failures apart. */
export function stepsBeforeMissingFunction({ steps }: Scenario, oracle: StepRecord[]): number {
  let at = oracle.findIndex(({ events }) => events.some((line) => /Missing queryFn/.test(line)))
  // The failure shows a microtask after its cause.
  while (steps[at - 1]?.isHurried) at--
  return at < 0 ? oracle.length : at
}

/** "A cancel without revert records its error at once": the step has its events in another order. */
export function cancelsWithoutRevert(step: Step | undefined): boolean {
  const { options } = (step?.args ?? {}) as { options?: CancelOptions }
  return step?.kind === 'query.cancel' || options?.revert === false
}

/**
 * For the same reason, no step joins such a cancel in its tick. Nor is a fetch cancelled in the
 * tick in which it replaced another: which one a waiting promise then follows is a race of microtasks.
 */
export function withCancelsApart({ setup, steps }: Scenario): Scenario {
  const isApart = (step: Step, at: number) =>
    [step, steps[at + 1]].some(cancelsWithoutRevert) ||
    (/reset|refetch|invalidate|Page$/.test(step.kind) &&
      /^(observe|unsubscribe|cancel)/.test(steps[at + 1]?.kind ?? ''))
  return {
    setup,
    steps: steps.map((step, at) => (isApart(step, at) ? { ...step, isHurried: undefined } : step)),
  }
}

/** "A cancelled infinite refetch loads no more pages": its page never arrives, so neither does. */
export function unlessCancelled<T>(page: T, { client, queryKey }: QueryFunctionContext): T {
  if (!(page instanceof Promise)) return page
  const cache = client.getQueryCache()
  const query = cache.find({ queryKey })
  let isCancelled = false
  const unsubscribe = cache.subscribe((event) => {
    if (event.query !== query) return
    const isRestart = event.type === 'updated' && event.action.type === 'fetch'
    isCancelled ||= isRestart || event.type === 'removed' || query?.state.fetchStatus === 'idle'
  })
  return page
    .finally(unsubscribe)
    .then((value) => (isCancelled ? new Promise(() => {}) : value)) as T
}

/** "Removing a pending mutation lets the next of its scope start": such a one is not removed. */
export function holdsUpItsScope({ options, state }: Mutation): boolean {
  return options.scope !== undefined && state.status === 'pending'
}

/**
 * "Promises take another number of microtasks": chains that race within one millisecond may finish
 * in another order. The lines are then the same, and those that change places have one time.
 */
export function isRace(expected: string[], actual: string[]): boolean {
  const moved = expected.filter((line, at) => line !== actual[at])
  const times = new Set(moved.map((line) => /^\d+ms/.exec(line)?.[0]))
  const sorted = (lines: string[]) => [...lines].sort().join('\n')
  return times.size === 1 && !times.has(undefined) && sorted(expected) === sorted(actual)
}
