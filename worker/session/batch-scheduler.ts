import { coalesce, isolate } from '../../shared/functions.js'
import type { PackedPatch } from '../../shared/wire/codec.js'
import { createInterner } from '../../shared/wire/interner.js'
import type { Serializer } from '../../shared/wire/serializer.js'

interface Flushable {
  flush(): void
}

/** Sends every tab's batch in one round per tick, so that a change is diffed once for all tabs. */
export class BatchScheduler {
  readonly intern = createInterner()
  readonly #serializer: Serializer
  readonly #due = new Set<Flushable>()
  #lastScheduled: Flushable | undefined
  /** The patches made in the current round, by their new value. Unset between rounds. */
  #changes: Map<unknown, { before: unknown; patch: PackedPatch | undefined }> | undefined
  readonly #scheduleRound = coalesce(() => {
    const senders = [...this.#due]
    this.#due.clear()
    this.#lastScheduled = undefined
    this.#changes = new Map()
    for (const sender of senders) isolate(() => sender.flush())
    this.#changes = undefined
  })

  constructor(serializer: Serializer) {
    this.#serializer = serializer
  }

  schedule(sender: Flushable): void {
    // Move the sender to the end, so that other tabs get a write before its author's confirmation.
    if (sender === this.#lastScheduled) return
    this.#lastScheduled = sender
    this.#due.delete(sender)
    this.#due.add(sender)
    this.#scheduleRound()
  }

  /** `Serializer.packChange`, memoized until the end of the round. */
  packChange(before: unknown, after: unknown): PackedPatch | undefined {
    // Primitives are not memoized, since a Map treats 0 and -0 as the same key.
    if (typeof after !== 'object') return this.#serializer.packChange(before, after)
    const known = this.#changes?.get(after)
    if (known && Object.is(known.before, before)) return known.patch
    const patch = this.#serializer.packChange(before, after)
    this.#changes?.set(after, { before, patch })
    return patch
  }
}
