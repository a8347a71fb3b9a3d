import { coalesce, isolate } from '../../shared/functions.js'
import type { Packed } from '../../shared/wire/codec.js'
import type { Serializer } from '../../shared/wire/serializer.js'

interface Flushable {
  flush(): void
}

/** Sends every tab's batch in one round per tick, so that a change is diffed once for all tabs. */
export class Courier {
  readonly #serializer: Serializer
  readonly #due = new Set<Flushable>()
  readonly #changes = new Map<unknown, { before: unknown; patch: Packed | undefined }>()
  readonly #scheduleRound = coalesce(() => {
    const outlets = [...this.#due]
    this.#due.clear()
    for (const outlet of outlets) isolate(() => outlet.flush())
    this.#changes.clear()
  })

  constructor(serializer: Serializer) {
    this.#serializer = serializer
  }

  schedule(outlet: Flushable): void {
    // A writer's confirmation is scheduled last, and so waits behind those who need the news.
    this.#due.delete(outlet)
    this.#due.add(outlet)
    this.#scheduleRound()
  }

  /** As the serializer's, but remembered until the end of the round. */
  packChange(before: unknown, after: unknown): Packed | undefined {
    // A map takes 0 and -0 for one key.
    if (typeof after !== 'object') return this.#serializer.packChange(before, after)
    const known = this.#changes.get(after)
    if (known && Object.is(known.before, before)) return known.patch
    const patch = this.#serializer.packChange(before, after)
    this.#changes.set(after, { before, patch })
    return patch
  }
}
