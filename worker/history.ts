import type { Provenance } from '../shared/wire/protocol.js'

/** A tab that dies before it has acknowledged a write leaves its mark behind. */
const MAX_MARKS = 100

/** What a later worker must know of an entry's past. It travels to the tabs with every update. */
export class History {
  /** Orders the copies of this entry. 0 until it has had data. */
  stamp = 0
  #marks: Map<string, number> | undefined
  #guessers: Set<string> | undefined

  get guessers(): string[] {
    return [...(this.#guessers ?? [])]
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

  /** The tab knows that its commands up to `seq` are applied, and will not send them again. */
  unmark(tab: string, seq: number): void {
    if (!this.hasApplied(tab, seq + 1)) this.#marks?.delete(tab)
  }

  addGuesser(tab: string): void {
    ;(this.#guessers ??= new Set()).add(tab)
  }

  /** Returns whether the tab was one. */
  deleteGuesser(tab: string): boolean {
    return this.#guessers?.delete(tab) ?? false
  }

  /** The data has come from the server. */
  forgetGuessers(): void {
    this.#guessers = undefined
  }

  describe(): Provenance {
    const provenance: Provenance = { stamp: this.stamp }
    if (this.#marks?.size) provenance.marks = [...this.#marks]
    if (this.#guessers?.size) provenance.guessers = [...this.#guessers]
    return provenance
  }

  adopt({ stamp, marks = [], guessers }: Provenance): void {
    this.stamp = stamp
    this.#guessers = guessers && new Set(guessers)
    for (const mark of marks) this.mark(...mark)
  }
}
