/**
 * Decides how each query restarts after a clear. Mounted observers fetch again, but many apps clear
 * when a fetch fails, so an unchecked restart could loop for ever.
 */
import type { Outcome } from '../../../shared/engine/handles.js'
import { EMPTY_STATE, hasBeenFetched, type State } from '../../../shared/engine/state.js'
import { noop } from '../../../shared/functions.js'
import { describeKey } from '../../../shared/keys.js'
import { isDevelopment, type Process } from '../../core/development.js'
import { tabClock } from '../../core/managers/timeout.js'
import type { AnyQuery } from '../../core/query/query.js'
import { linkedBindingOf } from '../query/linked-binding.js'
import type { Running } from '../query/own-attempts.js'

declare const process: Process

/** An error this fresh is taken for the cause of the clear. */
const CAUSE_MS = 250
/** After so many restarts with no success, a query keeps its error. */
const MAX_FAILED_RESTARTS = 2
/** How long such a query then waits to see whether the attempt that was under way fails too. */
const LAST_ATTEMPT_MS = 2000
/** An app may even clear at each success. Restarts this close together count towards `MAX_ROW`. */
const ROW_MS = 60_000
const MAX_ROW = 10
/** A clear that comes this long after a restart was refused cannot be part of the loop. */
const FORGOTTEN_MS = 5000

type Failure = NonNullable<Running['failure']>

interface Restarts {
  /** How many in a row have failed, or were cut short by the next clear. */
  failed: number
  row: number
  /** When the last restart was made, or first refused. */
  at: number
  isRefused?: boolean
  /** When the last clear came. */
  clearedAt: number
  /** What this tab's function threw right after a clear: an interceptor clears and then throws. */
  cause: { failure?: Failure }
}

/** Keyed by the query that the last restart created. */
const restarts = new WeakMap<AnyQuery, Restarts>()

/**
 * Call before the clear. The returned function prepares the query that replaces this one, and
 * returns whether that should fetch.
 */
export function planRestart(
  query: AnyQuery,
  isOwnClear: boolean,
): (successor: AnyQuery) => boolean {
  const { state, fetcher } = query
  const attempt = linkedBindingOf(query)?.attempts?.running
  const { wasSignalRead } = fetcher
  const running = attempt?.attempt.isLive() ? attempt : undefined
  const now = tabClock.steady()
  const last: Restarts = restarts.get(query) ?? {
    failed: 0,
    row: 0,
    at: now,
    clearedAt: 0,
    cause: {},
  }
  const failed = state.dataUpdateCount > 0 ? 0 : last.failed
  const row = now - last.at < (last.isRefused ? FORGOTTEN_MS : ROW_MS) ? last.row : 0
  const quietMs = now - last.clearedAt
  // The server is rejecting the other tabs in turn, and each of them clears.
  const isEcho = !isOwnClear && quietMs < FORGOTTEN_MS && state.dataUpdateCount === 0
  const cause = isEcho ? last.cause : {}
  const failure = cause.failure ?? lastFailure(state, attempt)
  const ageMs = Math.abs(Date.now() - (failure?.at ?? Date.now()))
  const isSpent = failed >= MAX_FAILED_RESTARTS
  const isCause = state.status === 'error' && state.data === undefined && ageMs < CAUSE_MS
  // A clear after a pause is taken for a sign-in. The pause needed doubles, so a slow loop ends
  // too.
  const pauseMs = FORGOTTEN_MS * 2 ** (failed - MAX_FAILED_RESTARTS)
  const isLooping = isSpent && Math.min(ageMs, quietMs) < pauseMs
  const keepsError = failure && (cause.failure || isCause || isLooping)
  const fetches = !keepsError && row < MAX_ROW
  const hasFailed = Boolean(running ?? failure)
  const next = fetches
    ? {
        failed: failed + Number(hasFailed),
        row: row + Number(hasFailed || hasBeenFetched(state)),
        at: now,
      }
    : { ...last, ...(!keepsError && !last.isRefused && { at: now, isRefused: true }) }
  // An interceptor clears and then throws. But the clear itself makes a function throw if that
  // reads its signal, so such an error counts only once restarts have failed.
  const isSuspect = fetches && running && (isSpent || !wasSignalRead)
  const predecessor = isSuspect ? failureOf(running, isSpent ? LAST_ATTEMPT_MS : 0) : undefined
  void predecessor?.then((outcome) => {
    if (outcome?.ok === false) cause.failure = { error: outcome.error, at: Date.now() }
  })
  if (isDevelopment && process.env.NODE_ENV !== 'production' && !keepsError && !fetches) {
    console.warn(
      `tabquery: ${describeKey(query.queryKey)} is not fetched again, since each fetch is ` +
        'followed by a clear(). Clear only when the user changes.',
    )
  }

  return (successor) => {
    restarts.set(successor, { ...next, clearedAt: now, cause })
    const binding = linkedBindingOf(successor)
    if (binding) binding.ownAttempts.predecessor = predecessor
    if (keepsError) showError(successor, failure)
    return fetches
  }
}

function failureOf(running: Running, withinMs: number): Promise<Outcome | undefined> {
  return new Promise((resolve) => {
    const cancel = tabClock.after(withinMs, () => resolve(undefined))
    running.onFailure = (error) => {
      cancel()
      const isAbort = /^(Abort|Cancell?ed)Error$/.test(String((error as Error | undefined)?.name))
      resolve(isAbort ? undefined : { ok: false, error })
      running.onFailure = noop
    }
  })
}

function lastFailure(state: State, attempt: Running | undefined): Failure | undefined {
  const { status, error, errorUpdatedAt, fetchStatus, fetchFailureCount } = state
  if (fetchStatus !== 'idle' && attempt?.failure) return attempt.failure
  if (status === 'error') return { error, at: errorUpdatedAt }
  return fetchFailureCount > 0 ? { error: state.fetchFailureReason, at: Date.now() } : undefined
}

function showError(query: AnyQuery, { error, at }: Failure): void {
  const state: State = {
    ...EMPTY_STATE,
    status: 'error',
    error,
    errorUpdatedAt: at,
    errorUpdateCount: 1,
    fetchFailureCount: 1,
    fetchFailureReason: error,
  }
  const { binding } = query
  const shared = linkedBindingOf(query)?.shared
  if (shared) shared.showError(state)
  else binding.handle.setState({ ...state, data: binding.state.data })
}
