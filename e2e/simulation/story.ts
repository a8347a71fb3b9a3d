export type Complain = (kind: string, detail: string) => void

/** What happened in one run, and what was wrong. */
export class Story {
  readonly lines: string[] = []
  /** The first detail of each kind of problem. */
  readonly problems = new Map<string, string>()
  readonly #startedAt = performance.now()

  constructor(readonly isTraced: boolean) {}

  /** Gives the number of the line. */
  tell(line: string): number {
    return this.lines.push(`${String(performance.now() - this.#startedAt).padStart(7)} ${line}`) - 1
  }

  trace(describe: () => string): void {
    if (this.isTraced) this.tell(`    ${describe()}`)
  }

  readonly complain: Complain = (kind, detail) => {
    if (this.problems.has(kind)) return
    this.problems.set(kind, detail)
    this.tell(`PROBLEM (${kind}): ${detail}`)
  }
}
