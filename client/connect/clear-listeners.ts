import { isolate } from '../../shared/functions.js'

const ECHO_MS = 5000
const MAX_ECHOES = 3

/** Those who want to hear of another tab's clear. If they clear in turn, the exchange still ends. */
export class ClearListeners extends Set<() => void> {
  /** True while they are called. A clear that is made then has nothing to add for other tabs. */
  isNotifying = false
  #notifiedAt = -Infinity
  /** How often in a row this tab has cleared soon after hearing of a clear. */
  #echoes = 0

  ownClear(): void {
    this.#echoes++
  }

  /** In a microtask: the link is in the middle of a batch, and a listener may use the client. */
  notify(): void {
    const now = Date.now()
    if (Math.abs(now - this.#notifiedAt) > ECHO_MS) this.#echoes = 0
    if (this.#echoes >= MAX_ECHOES) return
    this.#notifiedAt = now
    void Promise.resolve().then(() => {
      this.isNotifying = true
      for (const listener of this) isolate(listener)
      this.isNotifying = false
    })
  }
}
