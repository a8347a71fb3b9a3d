// Stand-ins for the parts of Node that cost a long run the most. They replace globals for good, so
// only the bundle of scripts/simulate.js imports this, and before anything else. Vitest plays its
// seeds on the real ones.

type Listener = (event: QuickEvent) => void

class QuickEvent {
  constructor(readonly type: string) {}
}

class QuickEventTarget {
  #entries: { type: string; listener: Listener; once: boolean; isRemoved: boolean }[] = []

  addEventListener(
    type: string,
    listener: Listener,
    { once = false, signal }: { once?: boolean; signal?: QuickSignal } = {},
  ): void {
    if (signal?.aborted || this.#find(type, listener)) return
    this.#entries = [...this.#entries, { type, listener, once, isRemoved: false }]
    signal?.removals.push(() => this.removeEventListener(type, listener))
  }

  removeEventListener(type: string, listener: Listener): void {
    const found = this.#find(type, listener)
    if (!found) return
    found.isRemoved = true
    this.#entries = this.#entries.filter((entry) => entry !== found)
  }

  dispatchEvent(event: QuickEvent): boolean {
    for (const { type, listener, once, isRemoved } of this.#entries) {
      if (type !== event.type || isRemoved) continue
      if (once) this.removeEventListener(type, listener)
      try {
        listener.call(this, event)
      } catch (error) {
        console.error(error)
      }
    }
    return true
  }

  #find(type: string, listener: Listener) {
    return this.#entries.find((entry) => entry.type === type && entry.listener === listener)
  }
}

const ABORTED = new DOMException('This operation was aborted', 'AbortError')

class QuickSignal extends QuickEventTarget {
  aborted = false
  reason: unknown
  /** Take off the listeners that were added with this signal. */
  readonly removals: (() => void)[] = []

  throwIfAborted(): void {
    if (this.aborted) throw this.reason
  }
}

class QuickAbortController {
  readonly signal = new QuickSignal()

  abort(reason: unknown = ABORTED): void {
    const { signal } = this
    if (signal.aborted) return
    signal.aborted = true
    signal.reason = reason
    for (const remove of signal.removals.splice(0)) remove()
    signal.dispatchEvent(new QuickEvent('abort'))
  }
}

/** With a real one, Comlink keeps every port past its seed, and then posts to it during another. */
class IdleRegistry {
  register(): void {}
  unregister(): void {}
}

Object.assign(globalThis, {
  Event: QuickEvent,
  EventTarget: QuickEventTarget,
  AbortController: QuickAbortController,
  AbortSignal: QuickSignal,
  FinalizationRegistry: IdleRegistry,
})
