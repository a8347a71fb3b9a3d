/**
 * One call for a shared query's data, and which results are good enough for it. Timestamps here are
 * logical (`Stamps`). A passive hold's tab keeps its own state and shares only requests.
 */
import type { CancelTimer } from '../../shared/clock.js'
import type { Intent, OnOutcome, Outcome } from '../../shared/engine/handles.js'
import { pageCount } from '../../shared/engine/pages.js'
import { intendsFetch } from '../../shared/engine/plan-fetch.js'
import { resolveSetting, type Policy } from '../../shared/engine/policy.js'
import type { Extent } from './shared-fetch.js'
import type { Actor, SharedHold } from './shared-hold.js'

export interface Call {
  /** Whose function and options are used. */
  hold: SharedHold
  /** Who asked. A bulk action may ask through another tab's hold. */
  tab: Actor
  intent: Intent
  policy: Policy
  done: OnOutcome | undefined
}

/** Why a request waits. */
export type Obstacle = 'edit' | 'cancel' | 'fetch' | 'burst'

export interface Request extends Omit<Call, 'done'> {
  readonly callbacks: OnOutcome[]
  readonly extent: Extent
  /** True if the app called for a refetch, as opposed to a fetch if stale. */
  readonly isExplicit: boolean
  /** Only an attempt that began after this timestamp can serve the request. */
  readonly notBefore: number
  /** Identifies the request's current join to a fetch. An outcome for an earlier one is ignored. */
  ticket?: object
  waitsFor?: { obstacle: Obstacle; cancelTimer: CancelTimer | undefined }
  /** The obstacles whose timeout has run out, and which no longer block the request. */
  outwaited?: Obstacle[]
  /** True if the request closely follows another tab's refetch, in the same `Burst`. */
  isEcho?: boolean
  /** How often another tab has stopped or replaced the fetch that it had joined. */
  interruptions: number
  /** Attempts that have failed since it joined. */
  failureCount: number
}

/**
 * A tab may hear of the network's return this much later than another, and still share its refetch.
 */
const RECONNECT_SPREAD_MS = 10_000

/** Returns the cached outcome if that satisfies the call, or `undefined` if a fetch is needed. */
export function cachedOutcome({ hold, tab, intent, policy }: Call): Outcome | undefined {
  const { entry, hasOwnData, isPassive } = hold
  const { state, freshness, host } = entry
  const { begunAt, invalidatedAt } = freshness
  const { change = 0, reload = 0 } = tab.barriers ?? {}
  const now = host.clock.now()

  // A poll also shares another tab's recent failure. `staleTime` then bounds that failure's age.
  const { intervalMs } = intent
  const failedSince = Math.max(now - Number(policy.specific.staleTime), change, reload)
  const failedAt = state.errorUpdatedAt
  const hasJustFailed = state.status === 'error' && failedAt > failedSince && failedAt <= now
  if (isPassive && intervalMs && hasJustFailed) return { ok: false, error: state.error }

  // An unshared cache would give the tab data from after its last mutation or reload.
  const barrier = Math.max(change, entry.isStored ? 0 : reload)
  const isTooOld = isPassive
    ? state.data === undefined ||
      state.isInvalidated ||
      entry.edits?.isAnyShared ||
      begunAt < Math.max(barrier, intent.after ?? 0, invalidatedAt)
    : !hasOwnData &&
      begunAt > 0 &&
      begunAt < barrier &&
      resolveSetting('run', policy, entry.registered)
  const isLate = Math.abs(now - Math.max(state.dataUpdatedAt, failedAt)) > RECONNECT_SPREAD_MS
  const hasRefetched = !entry.current && entry.attemptedAtReconnect === host.reconnects
  const isRepeat = intent.oncePerReconnect && hasRefetched && !isLate
  const seen = entry.stateFor(tab)
  const staleTime = resolveSetting('staleTime', policy, entry.registered)
  if (isTooOld || (!isRepeat && intendsFetch(intent, seen, staleTime))) return undefined
  return { ok: true, data: state.data, skipped: true, updatedAt: seen.dataUpdatedAt, begunAt }
}

export function toRequest({ hold, tab, intent, policy, done }: Call): Request {
  const { entry, hasOwnData, hasRead } = hold
  const { change = 0, reload = 0 } = tab.barriers ?? {}
  const { after = 0 } = intent
  const direction = intent.meta?.fetchMore?.direction
  const isExplicit = intent.cancelRefetch !== undefined && !direction
  const isOthersFeed =
    entry.isPaged &&
    !hasRead &&
    pageCount(entry.state.data) > 1 &&
    (entry.isHeldBeyond(tab) || !(hasOwnData || entry.isStored))
  const isCurrent =
    !entry.state.isInvalidated &&
    entry.freshness.begunAt >= Math.max(change, entry.isStored ? 0 : reload)
  const mayStopEarly = isOthersFeed && isCurrent && !isExplicit && !hold.isPassive
  const notBefore = isExplicit
    ? entry.host.stamps.next()
    : Math.max(change, reload, after, entry.freshness.invalidatedAt)
  return {
    hold,
    tab,
    intent,
    policy,
    callbacks: done ? [done] : [],
    extent: direction ?? (mayStopEarly ? 'changed' : 'whole'),
    isExplicit,
    notBefore: direction ? 0 : notBefore,
    interruptions: 0,
    failureCount: 0,
  }
}
