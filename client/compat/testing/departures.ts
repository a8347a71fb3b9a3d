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
 * For the same reason, no step joins such a cancel in its tick. Nor does an observer leave in the
 * tick of a reset: which fetch a waiting promise then follows is a race of microtasks.
 */
export function withCancelsApart({ setup, steps }: Scenario): Scenario {
  const isApart = (step: Step, at: number) =>
    [step, steps[at + 1]].some(cancelsWithoutRevert) ||
    (/reset/.test(step.kind) && /^(observe|unsubscribe|cancel)/.test(steps[at + 1]?.kind ?? ''))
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
 * "Promises take another number of microtasks": two chains that race within one millisecond may
 * finish in the other order. The lines are then the same, but for two runs that change places.
 */
export function isRace(expected: string[], actual: string[]): boolean {
  const differing = expected.flatMap((line, at) => (line === actual[at] ? [] : at))
  const [theirs, ours] = [expected, actual].map((lines) =>
    lines.slice(differing[0], differing.at(-1)! + 1),
  ) as [string[], string[]]
  const times = new Set(theirs.map((line) => /^\d+ms/.exec(line)?.[0]))
  if (expected.length !== actual.length || times.size > 1 || times.has(undefined)) return false
  return theirs.some((_, cut) =>
    [...theirs.slice(cut), ...theirs.slice(0, cut)].every((line, at) => line === ours[at]),
  )
}
