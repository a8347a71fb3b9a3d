import { DEFAULT_GC_TIME_MS } from '../../shared/engine/policy.js'
import { CollectionTimer } from './collection-timer.js'
import { environmentManager } from './managers/environment.js'

/** Something that leaves its cache a while after its last use. */
export abstract class Removable {
  /** The longest that any user has asked for. */
  gcTime = 0
  #timer: CollectionTimer | undefined

  /** Stops the timer that would remove it from its cache. */
  destroy(): void {
    this.clearGcTimeout()
  }

  /** @internal */
  collect(): void {
    this.optionalRemove()
  }

  protected scheduleGc(): void {
    this.clearGcTimeout()
    if (this.gcTime >= 0 && this.gcTime < Infinity)
      this.#timer = CollectionTimer.add(this, this.gcTime)
  }

  protected updateGcTime(gcTime: number | undefined): void {
    const wanted = gcTime ?? (environmentManager.isServer() ? Infinity : DEFAULT_GC_TIME_MS)
    this.gcTime = Math.max(this.gcTime, wanted)
  }

  protected clearGcTimeout(): void {
    this.#timer?.delete(this)
    this.#timer = undefined
  }

  protected abstract optionalRemove(): void
}
