import type { Clock } from '../../shared/clock.js'
import { hashKey, type Key } from '../../shared/keys.js'
import type { DiskTerms } from '../../shared/wire/protocol.js'
import { Hub } from './partition.js'
import type { ServeOptions } from './types.js'

/** One hub for each partition. They share nothing but their definitions. */
export class Partitions {
  /** The app's build. */
  version: string | undefined
  readonly #hubs = new Map<string, Hub>()
  readonly #listeners = new Set<(hub: Hub) => void>()

  constructor(
    readonly clock: Clock,
    readonly options: ServeOptions,
  ) {
    this.version = options.version
  }

  get disk(): DiskTerms | undefined {
    const { persist, queries = [], defaultOptions } = this.options
    const unstored = [{ ...defaultOptions?.queries, queryKey: [] }, ...queries]
      .filter((one) => one.persist === false)
      .map(({ queryKey }): Key => JSON.parse(hashKey(queryKey)))
    return persist && { buster: persist.busterFor(this.version), unstored }
  }

  get(partition: string): Hub {
    let hub = this.#hubs.get(partition)
    if (hub) return hub
    this.#hubs.set(partition, (hub = new Hub(this, partition)))
    for (const listener of this.#listeners) listener(hub)
    return hub
  }

  /** Calls `listener` with each hub that there is, and with each that is made later. */
  forEach(listener: (hub: Hub) => void): void {
    for (const hub of this.#hubs.values()) listener(hub)
    this.#listeners.add(listener)
  }

  /** To every tab, since an error does not say whose it is. */
  reportUncaught(error: unknown): void {
    const attended = [...this.#hubs.values()].filter((hub) => hub.tabs.size > 0)
    for (const hub of attended.length > 0 ? attended : this.#hubs.values()) hub.report(error)
  }
}
