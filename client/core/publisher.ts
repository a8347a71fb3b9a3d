import { isolate } from '../../shared/functions.js'
import { notifyManager } from './managers/notify.js'

/** Tells listeners of a value. It is the base of the caches, the observers and the managers. */
export abstract class Publisher<TValue> {
  /** In the order in which they are called. */
  protected listeners = new Set<(value: TValue) => void>()

  constructor() {
    // Frameworks take `subscribe` apart from its object, and a subclass may have overridden it.
    this.subscribe = this.subscribe.bind(this)
  }

  /** Calls `listener` with each new value. Returns how to stop. */
  subscribe(listener: (value: TValue) => void): () => void {
    const unsubscribe = addListener(this.listeners, listener)
    this.onSubscribe()
    return () => (unsubscribe(), this.onUnsubscribe())
  }

  /** Whether anything is subscribed. */
  hasListeners(): boolean {
    return Boolean(this.listeners.size)
  }

  /** For a subclass: a listener has been added. */
  protected onSubscribe(): void {}

  /** For a subclass: a listener has been removed. */
  protected onUnsubscribe(): void {}

  /**
   * @internal One listener's throw does not stop the rest. Each gets the value as it is by its
   * turn, since an earlier one may have changed it.
   */
  protected publish(read: () => TValue): void {
    if (this.listeners.size === 0) return
    notifyManager.batch(() => {
      for (const listener of this.listeners) isolate(() => listener(read()))
    })
  }
}

/** Returns how to take the listener out again. */
export function addListener<TListener>(listeners: Set<TListener>, listener: TListener): () => void {
  listeners.add(listener)
  return () => void listeners.delete(listener)
}
