/** Lets callers wait for a change that may never come, and keeps nothing of those who give up. */
export class NextChange {
  readonly #waiters = new Set<() => void>()

  /** If `signal` aborts first, the promise never settles. */
  wait(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      if (signal.aborted) return
      const forget = (): void => {
        this.#waiters.delete(wake)
        signal.removeEventListener('abort', forget)
      }
      const wake = (): void => (forget(), resolve())
      this.#waiters.add(wake)
      signal.addEventListener('abort', forget)
    })
  }

  announce(): void {
    for (const wake of this.#waiters) wake()
  }
}
