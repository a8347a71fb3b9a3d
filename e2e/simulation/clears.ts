import type { SimulatedTab } from './browser.js'
import type { Calm } from './calm.js'

/** Once every tab has been awake and connected for this long, each has heard of a clear. */
const SPREAD_MS = 1500

/** Says of a write whether a clear has had the right to take it, so far. */
export type MayBeCleared = () => boolean

/** Follows who has heard of which `clear()`. */
export class Clears {
  count = 0
  /** How many of them some tab may not have heard of. */
  #spreading = 0
  readonly #unheard = new Map<SimulatedTab, number>()
  readonly #calm: Calm

  constructor(calm: Calm) {
    this.#calm = calm
  }

  opened(tab: SimulatedTab): void {
    this.#unheard.set(tab, this.#spreading)
    tab.client.subscribeToClear(() => this.#add(tab, -1))
  }

  called(caller: SimulatedTab): void {
    this.count++
    this.#spreading++
    this.#calm.disturbFor(0)
    for (const tab of this.#unheard.keys()) if (tab !== caller) this.#add(tab, 1)
  }

  /** A write may go if it was made before a clear, or by a tab that had not heard of one. */
  write(writer: SimulatedTab): MayBeCleared {
    const { count } = this
    if (this.#hasSpread()) {
      this.#spreading = 0
      for (const tab of this.#unheard.keys()) this.#unheard.set(tab, 0)
    }
    const isBehind = this.#unheard.get(writer)! > 0
    return () => isBehind || this.count > count
  }

  #hasSpread(): boolean {
    if (this.#spreading === 0 || !this.#calm.hasLasted(SPREAD_MS)) return false
    return [...this.#unheard.keys()].every((tab) => !tab.isAlive || tab.isSharing())
  }

  #add(tab: SimulatedTab, count: number): void {
    this.#unheard.set(tab, Math.max(0, this.#unheard.get(tab)! + count))
  }
}
