import type { Random } from '../../../shared/testing/random.js'
import type { Process } from '../../testing/process.js'

interface Letter {
  /** Letters of one line were called in order, from one tab and in one scope. */
  line: string | undefined
  idempotencyKey?: string
  isApplied?: boolean
  /** Its tab was told that it is stored or sent. */
  isPromised?: boolean
  /** Its tab was told that it failed, or somebody has cleared since. */
  isExcused?: boolean
  isRefused?: boolean
}

/** A server that honours idempotency keys, and checks what the outbox brings it. */
export class PostOffice {
  readonly #random: Random
  readonly #complain: (problem: string) => void
  readonly #letters: Letter[] = []
  #clearedAt = -Infinity

  constructor(random: Random, complain: (problem: string) => void) {
    this.#random = random
    this.#complain = complain
  }

  write(line: string | undefined): number {
    // One that is called while the news of a clear travels counts as called before it.
    return this.#letters.push({ line, isExcused: Date.now() < this.#clearedAt + 15_000 }) - 1
  }

  promised(number: number): void {
    this.#letters[number].isPromised = true
  }

  refused(number: number, error: Error): void {
    const letter = this.#letters[number]
    letter.isRefused = true
    // A new worker that cannot read the disk cannot say. It still sends the letter when it can.
    const isKnown = error.name !== 'OutcomeUnknownError'
    if (letter.isPromised && !letter.isExcused && isKnown)
      this.#complain(`A stored letter failed: ${error}`)
  }

  isRefused({ variables }): boolean {
    return this.#letters[variables?.value]?.isRefused === true
  }

  clearing(): void {
    this.#clearedAt = Date.now()
    for (const letter of this.#letters) letter.isExcused = true
  }

  definition(worker: Process) {
    const mutationFn = (number: number, { idempotencyKey }) =>
      new Promise((resolve, reject) => {
        const fate = this.#random.pick(['ok', 'ok', 'ok', 'ok', 'request lost', 'response lost'])
        if (fate !== 'request lost' && !worker.isDead) this.#receive(number, idempotencyKey)
        const answer = () => (fate === 'ok' ? resolve(number) : reject(new TypeError(fate)))
        worker.clock.after(this.#random.pick([1, 30, 400]), answer)
      })
    return { mutationKey: ['post'], durable: true, retry: true, retryDelay: 50, mutationFn }
  }

  checkAllDelivered(): void {
    for (const [number, { isPromised, isExcused, isApplied }] of this.#letters.entries()) {
      if (isPromised && !isExcused && !isApplied) this.#complain(`Letter ${number} was lost.`)
    }
  }

  #receive(number: number, idempotencyKey: string): void {
    const letter = this.#letters[number]
    if ((letter.idempotencyKey ??= idempotencyKey) !== idempotencyKey) {
      this.#complain(`Letter ${number} came under two keys.`)
    }
    if (letter.isApplied) return
    letter.isApplied = true
    const isOvertaken = (later: Letter) => later.line === letter.line && later.isApplied
    if (letter.line && !letter.isRefused && this.#letters.slice(number + 1).some(isOvertaken)) {
      this.#complain(`Letter ${number} came out of order.`)
    }
  }
}
