import type { CancelTimer } from '../../shared/clock.js'
import { DEFAULT_GC_TIME_MS } from '../../shared/engine/policy.js'
import { collectAfter } from './collection-timer.js'
import { environmentManager } from './managers/environment.js'

/** Something that leaves its cache a while after its last use. */
export abstract class Removable {
  /** The longest that any user has asked for. */
  gcTime = 0
  #cancelCollection: CancelTimer | undefined

  destroy(): void {
    this.clearGcTimeout()
  }

  protected scheduleGc(): void {
    this.clearGcTimeout()
    if (this.gcTime >= 0) {
      this.#cancelCollection = collectAfter(this.gcTime, () => this.optionalRemove())
    }
  }

  protected updateGcTime(gcTime: number | undefined): void {
    const wanted = gcTime ?? (environmentManager.isServer() ? Infinity : DEFAULT_GC_TIME_MS)
    this.gcTime = Math.max(this.gcTime, wanted)
  }

  protected clearGcTimeout(): void {
    this.#cancelCollection?.()
    this.#cancelCollection = undefined
  }

  protected abstract optionalRemove(): void
}
