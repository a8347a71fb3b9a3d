import type { CancelTimer } from '../../shared/clock.js'
import { coalesce, isolate, noop } from '../../shared/functions.js'
import { tabClock } from './managers/timeout.js'

interface SharedTimer {
  dueAt: number
  callbacks: Set<() => void>
  cancel: CancelTimer
}

/** The last timer of this tick. A later tick may have other timers, as when a test fakes them. */
let joinable: SharedTimer | undefined
const closeAfterTick = /* @__PURE__ */ coalesce(() => (joinable = undefined))

/**
 * As `tabClock.after`, but consecutive calls that are due together share one timer. Setting and
 * clearing a timer for each query took half the time of making or mounting it.
 */
export function collectAfter(delayMs: number, callback: () => void): CancelTimer {
  if (delayMs === Infinity) return noop
  const dueAt = Date.now() + delayMs
  if (joinable?.dueAt !== dueAt || joinable.callbacks.size === 0) joinable = start(delayMs, dueAt)
  const { callbacks, cancel } = joinable
  callbacks.add(callback)
  return () => void (callbacks.delete(callback) && callbacks.size === 0 && cancel())
}

function start(delayMs: number, dueAt: number): SharedTimer {
  closeAfterTick()
  const callbacks = new Set<() => void>()
  const cancel = tabClock.after(delayMs, () => {
    joinable = undefined
    for (const callback of callbacks) if (callbacks.delete(callback)) isolate(callback)
  })
  return { dueAt, callbacks, cancel }
}
