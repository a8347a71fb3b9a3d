import type { Provenance } from '../../shared/wire/protocol.js'

/**
 * Bounds the marks, since a tab that dies before it acknowledges a write leaves its mark behind.
 */
const MAX_MARKS = 100
const MAX_WORKERS = 20

/**
 * What a later worker needs to compare and merge copies of an entry. It is sent to the tabs with
 * every update, as a `Provenance`.
 *
 * A stamp is a logical timestamp. A mark is the `seq` of a tab's last applied write, which keeps a
 * resent write from being applied twice. A guesser is a tab with an optimistic write in the data.
 */
export class History {
  /** Orders the copies of this entry. 0 until it has had data. */
  stamp = 0
  basis = 0
  /** The ids of the optimistic mutations whose effect the data already includes. */
  includes: Set<string> | undefined
  /** True if the data was fetched while the outbox was unreadable, so `includes` may lack ids. */
  isUnchecked = false
  #writes: Map<string, number> | undefined
  #marks: Map<string, number> | undefined
  #optimisticWriters: Set<string> | undefined

  get optimisticWriters(): string[] {
    return [...(this.#optimisticWriters ?? [])]
  }

  /** Records that the data was replaced whole, and so depends on no earlier version. */
  replaced(stamp: number): void {
    this.basis = stamp
    this.#writes = undefined
  }

  /** Records that an updater has run in `worker`. */
  updated(worker: string, stamp: number): void {
    const writes = (this.#writes ??= new Map<string, number>())
    const last = Math.max(stamp, writes.get(worker) ?? 0)
    writes.delete(worker)
    writes.set(worker, last)
    if (writes.size > MAX_WORKERS) writes.delete(writes.keys().next().value!)
  }

  hasApplied(tab: string, seq: number): boolean {
    return seq <= (this.#marks?.get(tab) ?? -Infinity)
  }

  mark(tab: string, seq: number): void {
    if (this.hasApplied(tab, seq)) return
    const marks = (this.#marks ??= new Map<string, number>())
    marks.delete(tab)
    marks.set(tab, seq)
    if (marks.size > MAX_MARKS) marks.delete(marks.keys().next().value!)
  }

  /** Drops the tab's mark once it knows that its commands up to `seq` are applied. */
  unmark(tab: string, seq: number): void {
    if (!this.hasApplied(tab, seq + 1)) this.#marks?.delete(tab)
    if (this.#marks?.size === 0) this.#marks = undefined
  }

  addOptimisticWriter(tab: string): void {
    ;(this.#optimisticWriters ??= new Set()).add(tab)
  }

  /** Returns whether the tab was a guesser. */
  deleteOptimisticWriter(tab: string): boolean {
    return this.#optimisticWriters?.delete(tab) ?? false
  }

  /** Call when the data comes from the server, which overwrites every optimistic write. */
  forgetOptimisticWriters(): void {
    this.#optimisticWriters = undefined
  }

  /** Leaves out the mark of `forTab` if `applied`, which goes in the same batch, covers it. */
  describe(forTab?: string, applied = 0): Provenance {
    const provenance: Provenance = { stamp: this.stamp, basis: this.basis }
    if (this.#writes) provenance.writes = [...this.#writes]
    if (this.includes?.size) provenance.includes = [...this.includes]
    if (this.isUnchecked) provenance.isUnchecked = true
    for (const mark of this.#marks ?? []) {
      if (mark[0] !== forTab || mark[1] > applied) (provenance.marks ??= []).push(mark)
    }
    if (this.#optimisticWriters?.size) provenance.optimisticWriters = [...this.#optimisticWriters]
    return provenance
  }

  adopt(theirs: Provenance): void {
    this.replaced(theirs.basis ?? theirs.stamp)
    this.stamp = theirs.stamp
    this.#optimisticWriters = this.includes = undefined
    this.isUnchecked = false
    this.absorb(theirs)
  }

  /** Merges in the provenance of a copy whose data has been merged into the entry. */
  absorb({
    stamp,
    basis = stamp,
    writes = [],
    marks = [],
    optimisticWriters = [],
    includes,
    isUnchecked = false,
  }: Provenance): void {
    this.isUnchecked ||= isUnchecked
    this.basis = Math.max(this.basis, basis)
    if (includes) this.includes = new Set([...(this.includes ?? []), ...includes])
    for (const write of writes) this.updated(...write)
    for (const tab of optimisticWriters) this.addOptimisticWriter(tab)
    for (const mark of marks) this.mark(...mark)
  }
}

/** Whether `copy` has an updater's write that `other` has neither included nor overwritten. */
export function hasWritesBeyond(copy: Provenance, other: Provenance): boolean {
  const theirs = new Map(other.writes)
  const [basis, otherBasis] = [copy.basis ?? copy.stamp, other.basis ?? other.stamp]
  // With the same basis, stamps from before the clock was set back must not decide.
  const replacedAt = otherBasis > basis ? otherBasis : 0
  return (copy.writes ?? []).some(
    ([id, stamp]) => stamp > Math.max(theirs.get(id) ?? 0, replacedAt),
  )
}
