import { isolate } from '../../shared/functions.js'
import { forgetEverything } from '../core/forget.js'
import type { QueryClient } from '../core/query-client.js'

const ECHO_MS = 5000
const MAX_ECHOES = 3

/** Tells the app of another tab's clear. If its listeners clear in turn, the exchange still ends. */
export class ClearNotifier {
  /** True while they are called. A clear that is made then has nothing to add for other tabs. */
  #isNotifying = false
  #notifiedAt = -Infinity
  /** How often in a row this tab has cleared soon after hearing of a clear. */
  #echoes = 0

  /** The app has called `clear()`. Returns whether other tabs are to hear of that. */
  ownClear(): boolean {
    return !this.#isNotifying && ++this.#echoes > 0
  }

  /** Wipes what the client shares, and then calls its listeners. */
  foreignClear(client: QueryClient): void {
    forgetEverything(client, 'foreign clear')
    const now = Date.now()
    if (Math.abs(now - this.#notifiedAt) > ECHO_MS) this.#echoes = 0
    if (this.#echoes >= MAX_ECHOES) return
    this.#notifiedAt = now
    // In a microtask: the link is in the middle of a batch, and a listener may use the client.
    void Promise.resolve().then(() => {
      this.#isNotifying = true
      for (const listener of client.runtime.clearListeners) isolate(listener)
      this.#isNotifying = false
    })
  }
}
