import type { CancelTimer, Clock } from '../../shared/clock.js'

/** How long others wait for a tab that does not answer. */
const TURN_DEADLINE_MS = 1000

export interface Writer {
  /** Tries its waiting commands again. */
  drain(): void
}

interface Turn {
  owner: Writer
  waiting: Set<Writer>
  cancelDeadline: CancelTimer
}

/**
 * Keeps a slow tab from losing every race. A tab whose write met newer data gets the next turn on
 * that query, and other writers queue until it has sent the write again.
 *
 *     A: write(v1) ✗ ──── runs its updater on v2 ──── write(v2) ✓
 *     B:      v2 ✓          write ⏸ ─────────────────────────────▶ goes on
 */
export class WriteTurns {
  readonly #clock: Clock
  readonly #turns = new Map<object, Turn>()
  /** A writer is stuck on one command at a time, so it has one turn at most. */
  readonly #entryOf = new Map<Writer, object>()

  /** Set while all writers are blocked, as during recovery. Holds those that have tried to run. */
  #heldBack: Set<Writer> | undefined

  constructor(clock: Clock) {
    this.#clock = clock
  }

  holdAllBack(): void {
    this.#heldBack ??= new Set()
  }

  letAllGo(): void {
    const writers = this.#heldBack ?? []
    this.#heldBack = undefined
    for (const writer of writers) writer.drain()
  }

  /** False while all writers are blocked. The writer is then drained by `letAllGo`. */
  mayRun(writer: Writer): boolean {
    return !this.#heldBack?.add(writer)
  }

  /** False during another writer's turn. The writer is then drained when that turn ends. */
  mayWrite(entry: object, writer: Writer): boolean {
    const turn = this.#turns.get(entry)
    if (!turn || turn.owner === writer) return true
    turn.waiting.add(writer)
    return false
  }

  claim(entry: object, owner: Writer): void {
    if (this.#entryOf.get(owner) !== entry) this.release(owner)
    if (this.#turns.has(entry)) return
    const cancelDeadline = this.#clock.after(TURN_DEADLINE_MS, () => this.release(owner))
    this.#turns.set(entry, { owner, waiting: new Set(), cancelDeadline })
    this.#entryOf.set(owner, entry)
  }

  release(owner: Writer): void {
    const entry = this.#entryOf.get(owner)
    if (!entry) return
    const turn = this.#turns.get(entry)!
    this.#entryOf.delete(owner)
    this.#turns.delete(entry)
    turn.cancelDeadline()
    for (const writer of turn.waiting) writer.drain()
  }
}
