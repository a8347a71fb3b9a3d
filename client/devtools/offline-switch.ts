import type { Runtime } from '../core/runtime.js'

/**
 * The worker holds the switch, and pauses what it schedules. A tab with an inspector also turns its
 * online manager off, which stops its own mutations and brings the refetches of a real reconnect.
 */
export class OfflineSwitch {
  isOn = false
  readonly #runtime: Runtime
  #wasOnline = true
  /** Counts the links that have been followed. */
  #round = 0

  constructor(runtime: Runtime) {
    this.#runtime = runtime
    runtime.linkListeners.add(() => void this.#follow())
    void this.#follow()
  }

  async set(isOn: boolean): Promise<void> {
    if (!this.#runtime.sharing) return this.#apply(isOn)
    const answer = await this.#runtime.sharing.ask('inspect.setOffline', isOn)
    if (answer === undefined) this.#apply(isOn)
  }

  async #follow(): Promise<void> {
    const round = ++this.#round
    for (let isKnown = false; ; isKnown = true) {
      const isOn = await this.#runtime.sharing?.ask('inspect.offline', this.isOn)
      if (round !== this.#round) return
      if (isKnown || isOn !== undefined) this.#apply(isOn === true)
      if (isOn === undefined) return
    }
  }

  #apply(isOn: boolean): void {
    if (isOn === this.isOn) return
    const { onlineManager } = this.#runtime
    this.isOn = isOn
    if (isOn) this.#wasOnline = onlineManager.isOnline()
    if (this.#wasOnline) onlineManager.setOnline(!isOn)
  }
}
