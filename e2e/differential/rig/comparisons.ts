import type { Comparison } from './compare.js'
import { cancelsWithoutRevert, stepsBeforeMissingFunction, withCancelsApart } from './departures.js'
import { tabquery } from './libraries.js'
import { forPort, stepsBeforeWriteToPausedPages, withoutHistory } from './port-departures.js'
import { inThread, overPort } from './venues.js'

/** Every notification, callback and call of a function, in order, and all that can be read. */
export const inEveryDetail: Comparison = {
  openVenue: () => inThread(tabquery),
  adapt: withCancelsApart,
  countComparable: stepsBeforeMissingFunction,
  linesOf: ({ events, settled }, scenario, step) => [
    ...(cancelsWithoutRevert(scenario.steps[step]) ? [...events].sort() : events),
    ...settled,
  ],
}

/** The calls of functions, how promises settle, and each state and result after every step. */
export const onceSettled: Comparison = {
  openVenue: () => overPort(),
  adapt: forPort,
  countComparable: (scenario, oracle) =>
    Math.min(stepsBeforeMissingFunction(scenario, oracle), stepsBeforeWriteToPausedPages(oracle)),
  linesOf: ({ events, settled }, scenario) => [
    ...events.filter((line) => /^\d+ms (queryFn|mutationFn) /.test(line)).sort(),
    ...settled
      // With data at hand, `fetchOptimistic` ends at the next cache event. Those are merged.
      .filter((line) => !/^identity|^promise \d+ of fetchOptimistic/.test(line))
      .map((line) => withoutHistory(line, scenario)),
  ],
}

/** The same, for a tab that shares only its requests. */
export const onceSettledAtRequests: Comparison = {
  ...onceSettled,
  openVenue: () => overPort('requests'),
}
