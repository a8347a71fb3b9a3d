import type { Runtime } from '../core/runtime.js'

/**
 * The worker holds the switch, and pauses what it schedules. A tab with an inspector also turns its
 * online manager off, which stops its own mutations and brings the refetches of a real reconnect.
 */
export class OfflineSwitch {
  isOn = false
  readonly #runtime: Runtime
  #wasOnline = true

  constructor(runtime: Runtime) {
    this.#runtime = runtime
    runtime.partitionListeners.add(() => void this.#follow())
    void this.#follow()
  }

  async set(isOn: boolean): Promise<void> {
    const { link } = this.#runtime
    if (link) await link.ask('inspect.setOffline', isOn)
    else this.#apply(isOn)
  }

  async #follow(): Promise<void> {
    const { link } = this.#runtime
    while (link && link === this.#runtime.link) {
      const isOn = await link.ask('inspect.offline', this.isOn)
      const current = this.#runtime.link
      if (!current || current === link) this.#apply(isOn === true)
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
