/** The time in a run and, if asked, what happened in it. */
export class Story {
  readonly lines: { at: number; text: string }[] = []
  readonly #startedAt = Date.now()

  constructor(private readonly isKept: boolean) {}

  /** Milliseconds since the run began. */
  get now(): number {
    return Date.now() - this.#startedAt
  }

  /** Takes a function, because most runs are never printed. */
  tell(text: () => string): void {
    if (this.isKept) this.lines.push({ at: this.now, text: text() })
  }
}
