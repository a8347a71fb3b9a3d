import type { Clock } from '../../shared/clock.js'
import { applyBulkAction, type BulkAction } from '../../shared/engine/bulk-action.js'
import type { Intent, OnOutcome, Outcome } from '../../shared/engine/handles.js'
import { NO_POLICY, workerRunner, type Policy } from '../../shared/engine/policy.js'
import { hasBeenFetched } from '../../shared/engine/state.js'
import type { Key } from '../../shared/keys.js'
import type { SharedCache } from './shared-cache.js'
import type { SharedEntry } from './shared-entry.js'
import type { Actor, SharedHold } from './shared-hold.js'

/**
 * How long a caller waits for a fetch that only other tabs want. They may be frozen, or retrying.
 */
const FOREIGN_WAIT_MS = 2000

/** The part of a partition that a bulk action uses. */
interface BulkScope {
  readonly clock: Clock
  readonly cache: Pick<SharedCache, 'remove'>
  /** Fetches on the worker's own behalf. */
  fetch(hash: string, key: Key, intent: Intent, policy: Policy, done: OnOutcome): void
}

/**
 * Applies an action to the entries that a filter chose. If that starts fetches, returns a promise
 * that resolves, with the first failure if any, once they have all ended or paused.
 */
export function actOnEntries(
  partition: BulkScope,
  action: BulkAction,
  entries: readonly SharedEntry[],
  requester: Actor,
): Promise<Outcome | undefined> | undefined {
  const fetches: Promise<Outcome | undefined>[] = []
  applyBulkAction(action, entries, {
    invalidate: (entry) => entry.invalidate(requester),
    cancel(entry, options) {
      // Spare another tab's first load: it has no data to overwrite, and nobody would restart it.
      const isAnothersLoad =
        entry.state.data === undefined &&
        entry.isWantedBeyond(requester) &&
        !entry.isWantedBy(requester)
      if (!isAnothersLoad || !requester.id) entry.requests.cancel(requester, options)
    },
    remove: (entry) => entry.empty(requester, () => partition.cache.remove(entry)),
    reset: (entry) => entry.empty(requester, () => entry.reset()),
    refetch(entry, cancelRefetch) {
      fetches.push(refetch(partition, entry, cancelRefetch, requester))
      if (action.type === 'reset') entry.refill(requester)
    },
  })
  if (fetches.length === 0) return undefined
  return Promise.all(fetches).then((outcomes) => outcomes.find((outcome) => outcome?.ok === false))
}

function refetch(
  partition: BulkScope,
  entry: SharedEntry,
  cancelRefetch: boolean,
  requester: Actor,
): Promise<Outcome | undefined> {
  return new Promise((resolve) => {
    const isObserved = entry.observingHolds.length > 0
    if (!isObserved && !hasBeenFetched(entry.state)) return resolve(undefined)
    const hold = chooseHold(entry, requester)
    if (hold) {
      const run = entry.settingFor(hold, 'run')
      const isOwn =
        hold.tab === requester ||
        entry.isWantedBy(requester) ||
        (!requester.id && run === workerRunner(entry.registered))
      const stopWaiting = partition.clock.after(isOwn ? Infinity : FOREIGN_WAIT_MS, () =>
        resolve(undefined),
      )
      const done = (outcome: Outcome): void => {
        stopWaiting()
        resolve(outcome)
      }
      const policy = hold.holder.policy()
      entry.requests.add({ hold, tab: requester, intent: { cancelRefetch }, policy, done })
    } else if (!isObserved && workerRunner(entry.registered)) {
      partition.fetch(entry.queryHash, entry.queryKey, { cancelRefetch }, NO_POLICY, resolve)
    } else {
      resolve(undefined)
    }
    // The worker's client does not wait for a fetch that a pending optimistic write delays: the
    // caller may be that very mutation's function, which would deadlock.
    const isHeldUp = !requester.id && entry.edits?.isAnyShared
    if (isHeldUp || entry.stateFor(requester).fetchStatus === 'paused') resolve(undefined)
  })
}

/**
 * Picks the tab whose function and options a refetch uses. In order, prefers one that has a
 * function, is responsive, is online, asked for the refetch, and is focused. Returns `undefined` if
 * the query is disabled or static, or is unobserved and no tab has a function for it.
 */
function chooseHold(entry: SharedEntry, requester: Actor): SharedHold | undefined {
  const observing = entry.observingHolds
  const eligible =
    observing.length > 0
      ? observing.filter((h) => h.isActive)
      : [...entry.holds].filter((h) => !h.isPassive)
  const canRun = (hold: SharedHold): boolean => entry.settingFor(hold, 'run') !== undefined
  const rank = (hold: SharedHold): number =>
    (canRun(hold) ? 16 : 0) +
    (hold.tab.isSilent?.() ? 0 : 8) +
    (hold.tab.isOnline() ? 4 : 0) +
    (hold.tab === requester ? 2 : 0) +
    (hold.tab.isFocused() ? 1 : 0)
  const isStatic = (hold: SharedHold): boolean =>
    entry.state.data !== undefined && entry.settingFor(hold, 'staleTime') === 'static'
  return eligible
    .filter((hold) => (hold.isActive ? !isStatic(hold) : canRun(hold)))
    .sort((a, b) => rank(b) - rank(a))[0]
}
