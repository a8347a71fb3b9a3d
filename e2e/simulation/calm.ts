/** Knows since when no tab or worker has been paused, away or reconnecting. */
export class Calm {
  #since = 0

  disturbFor(ms: number): void {
    this.#since = Math.max(this.#since, performance.now() + ms)
  }

  hasLasted(ms: number): boolean {
    return performance.now() >= this.#since + ms
  }
}
