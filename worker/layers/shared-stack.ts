import { showEarlier } from '../cache/results.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import type { Partition } from '../host/partition.js'
import { Stack } from './stack.js'

/** The layers on an entry of the shared cache. */
export class SharedStack extends Stack {
  readonly #entry: SharedEntry

  constructor(partition: Partition, entry: SharedEntry) {
    super(partition, entry.queryKey, entry.queryHash)
    this.#entry = entry
  }

  protected get data(): unknown {
    return this.#entry.state.data
  }

  protected get includes(): Set<string> | undefined {
    return this.#entry.history.includes
  }

  protected set includes(ids: Set<string> | undefined) {
    this.#entry.history.includes = ids
  }

  protected get isFetching(): boolean {
    return this.#entry.current !== undefined
  }

  protected override accepted(includes: Set<string>): void {
    this.#releaseTabs()
    super.accepted(includes)
    this.missed = []
  }

  protected amend(data: unknown): void {
    this.#entry.amend(data)
  }

  protected admit(data: unknown, begunAt: number): void {
    showEarlier(this.#entry, data, begunAt, new Set())
  }

  protected refetch(): void {
    this.#releaseTabs()
    this.owesRefetch = false
    this.partition.invalidate([this.#entry])
  }

  protected changed(): void {
    const { holds, state } = this.#entry
    for (const { holder } of holds) holder.changed(state, { type: 'setState', state: {} })
  }

  /** Rechecks the tabs with their own state, which may have got old data for a withheld result. */
  #releaseTabs(): void {
    for (const { holder } of this.#entry.holds) holder.layers?.own?.review()
  }
}
