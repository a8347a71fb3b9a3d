/** One call for a shared query's data, and which results are good enough for it. */
import type { CancelTimer } from '../../shared/clock.js'
import type { Intent, OnOutcome } from '../../shared/handles.js'
import { pageCount } from '../../shared/pages.js'
import { resolveSetting, type Policy } from '../../shared/policy.js'
import type { Extent } from './shared-fetch.js'
import type { Actor, SharedHold } from './shared-hold.js'

export interface Call {
  /** Whose function and options are used. */
  hold: SharedHold
  /** Who asked. An action by filter may ask on another tab's hold. */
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
  /** The app has called for a refetch. */
  readonly isExplicit: boolean
  /** Only an attempt that began after this stamp can serve it. */
  readonly notBefore: number
  /** Set while it is joined to a fetch. An outcome for an earlier ticket is ignored. */
  ticket?: object
  waitsFor?: { obstacle: Obstacle; cancelTimer: CancelTimer | undefined }
  /** What it has waited for long enough. */
  outwaited?: Obstacle[]
  /** It follows another tab's refetch closely. */
  isEcho?: boolean
  /** It has lost its fetch to one that waited for it, and must not do the same in return. */
  hasYielded?: boolean
  /** Attempts that have failed since it joined. */
  failureCount: number
}

/** Nothing if the cached data will do. */
export function toRequest(call: Call): Request | undefined {
  const { hold, tab, intent, policy, done } = call
  const { entry, hasOwnData, hasRead, isPassive } = hold
  const { change = 0, reload = 0 } = tab.barriers ?? {}
  const { after = 0 } = intent
  entry.host.stamps.witness(after)
  hold.hasOwnData = true

  // With a cache of its own the tab would fetch now, and get data that is newer than these.
  const barrier = Math.max(change, entry.isStored ? 0 : reload)
  const isTooOld = isPassive
    ? entry.state.data === undefined ||
      entry.history.isGuessed ||
      entry.freshness.begunAt < Math.max(barrier, after, entry.freshness.invalidatedAt)
    : !hasOwnData &&
      entry.state.data !== undefined &&
      entry.freshness.begunAt < barrier &&
      resolveSetting('run', policy, entry.registered) !== undefined
  const isNeeded = isTooOld || entry.needsFetch(intent, policy, entry.stateFor(tab))
  if (!isPassive) hold.hasRead ||= isNeeded || hold.isObserved
  if (!isNeeded) return undefined

  const direction = intent.meta?.fetchMore?.direction
  const isExplicit = intent.cancelRefetch !== undefined && !direction
  const isOthersFeed =
    entry.isPaged &&
    !hasRead &&
    pageCount(entry.state.data) > 1 &&
    (entry.isHeldBeyond(tab) || !(hasOwnData || entry.isStored))
  const mayStopEarly = isOthersFeed && !(isExplicit || isTooOld || entry.state.isInvalidated)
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
    failureCount: 0,
  }
}
