import type { Writable } from 'node:stream'

/** Bodies arrive in pieces at least this often, so a browser can parse them as they come. */
const LONGEST_STEP_MS = 5

interface Transfer {
  to: Writable
  rest: Uint8Array
}

/** A network link whose bandwidth is shared equally among the bodies in flight. */
export class Link {
  readonly #bytesPerMs: number
  #transfers: Transfer[] = []
  #deliveredAt = 0
  #timer: NodeJS.Timeout | undefined

  constructor(bitsPerSecond: number) {
    this.#bytesPerMs = bitsPerSecond / 8 / 1000
  }

  /** Writes `body` at the link's pace, and then ends the stream. */
  send(to: Writable, body: Uint8Array): void {
    // The time that has passed belongs to the earlier transfers alone.
    this.#deliver()
    this.#transfers.push({ to, rest: body })
    this.#schedule()
  }

  #deliver(): void {
    const now = performance.now()
    let budget = (now - this.#deliveredAt) * this.#bytesPerMs
    this.#deliveredAt = now
    // Shortest first, so that what one leaves of its share goes to the others.
    const open = this.#transfers
      .filter(({ to }) => !to.destroyed)
      .sort((a, b) => a.rest.length - b.rest.length)
    for (const [at, transfer] of open.entries()) {
      const piece = transfer.rest.subarray(0, Math.floor(budget / (open.length - at)))
      budget -= piece.length
      transfer.rest = transfer.rest.subarray(piece.length)
      if (transfer.rest.length === 0) transfer.to.end(piece)
      else transfer.to.write(piece)
    }
    this.#transfers = open.filter(({ rest }) => rest.length > 0)
  }

  #schedule(): void {
    clearTimeout(this.#timer)
    if (this.#transfers.length === 0) return
    const shortest = Math.min(...this.#transfers.map(({ rest }) => rest.length))
    const untilOneEnds = Math.ceil((shortest * this.#transfers.length) / this.#bytesPerMs)
    const step = (): void => {
      this.#deliver()
      this.#schedule()
    }
    this.#timer = setTimeout(step, Math.min(untilOneEnds, LONGEST_STEP_MS))
  }
}
