import type { Actor } from './shared-hold.js'

/**
 * How new a shared query's data is known to be, in the worker's logical timestamps (`Stamps`). An
 * invalidation is satisfied by a fetch of the whole query that began after it. As in an unshared
 * cache, a tab can also cancel ("write off") its own invalidation by writing, but never another's.
 */
export class Freshness {
  /** When the request for the data began, or 0 if that is not known. */
  begunAt = 0
  /** The last invalidation that is not satisfied, or 0. */
  invalidatedAt = 0
  #invalidators: Set<string | undefined> | undefined

  /** With no `actor`, only a fetch can satisfy the invalidation. */
  invalidate(actor: Actor | undefined, stamp: number): void {
    this.invalidatedAt = stamp
    ;(this.#invalidators ??= new Set()).add(actor && nameOf(actor))
  }

  isInvalidatedOnlyByOthers(actor: Actor): boolean {
    return this.#invalidators?.has(nameOf(actor)) === false
  }

  withdrawInvalidation(actor: Actor): void {
    this.#invalidators?.delete(nameOf(actor))
    if (this.#invalidators?.size === 0) this.#satisfy()
  }

  received(begunAt: number): void {
    this.begunAt = begunAt
    if (begunAt > this.invalidatedAt) this.#satisfy()
  }

  reset(): void {
    this.begunAt = 0
    this.#satisfy()
  }

  #satisfy(): void {
    this.invalidatedAt = 0
    this.#invalidators = undefined
  }
}

function nameOf(actor: Actor): string {
  return actor.id ?? 'worker'
}
