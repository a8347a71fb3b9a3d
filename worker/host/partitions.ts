import type { Clock } from '../../shared/clock.js'
import { hashKey, type Key } from '../../shared/keys.js'
import type { DiskTerms } from '../../shared/wire/protocol.js'
import { Partition } from './partition.js'
import type { ServeOptions } from './types.js'

/** A worker's partitions, by name. They share nothing but their definitions. */
export class Partitions {
  /** The app's build. */
  version: string | undefined
  readonly #partitions = new Map<string, Partition>()
  readonly #listeners = new Set<(partition: Partition) => void>()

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

  get(name: string): Partition {
    let partition = this.#partitions.get(name)
    if (partition) return partition
    this.#partitions.set(name, (partition = new Partition(this, name)))
    for (const listener of this.#listeners) listener(partition)
    return partition
  }

  /** Calls `listener` with each partition that there is, and with each that is made later. */
  forEach(listener: (partition: Partition) => void): void {
    for (const partition of this.#partitions.values()) listener(partition)
    this.#listeners.add(listener)
  }

  /** Reports the error to every tab, since it does not say which partition it came from. */
  reportUncaught(error: unknown): void {
    const attended = [...this.#partitions.values()].filter((partition) => partition.tabs.size > 0)
    for (const partition of attended.length > 0 ? attended : this.#partitions.values())
      partition.report(error)
  }
}
