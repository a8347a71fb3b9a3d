import { setTimeout as sleep } from 'node:timers/promises'
import type { Random } from '../../../shared/testing/random.js'
import type { Reply } from '../endpoint.js'
import type { TestServer } from '../server.js'
import type { NotesBackend } from './notes-backend.js'

const REFUSALS: Reply[] = [{ cutOff: 'before the response' }, { status: 502 }, { status: 503 }]
/** A 503 says that nothing was done, so it is not among these. */
const LOSSES: Reply[] = [{ cutOff: 'before the response' }, { status: 502 }, { status: 504 }]

/** Stands before the backend. It delays requests and responses, and loses some of each. */
export class FlakyNetwork {
  /** To mutations that the backend had applied. */
  lostResponses = 0
  readonly #random: Random
  #lossRate = 0.08
  #downUntilMs = 0

  constructor(server: TestServer, backend: NotesBackend, random: Random) {
    this.#random = random
    server.endpoint('notes').replyWith(() => this.#carry(() => backend.notes, 0))
    server
      .endpoint('addNote')
      .replyWith((request) => this.#carry(() => backend.add(request), this.#lossRate))
  }

  failFor(ms: number): void {
    this.#downUntilMs = performance.now() + ms
  }

  calm(): void {
    this.#lossRate = this.#downUntilMs = 0
  }

  async #carry(serve: () => unknown, lossRate: number): Promise<Reply> {
    const random = this.#random
    await sleep(random.below(40))
    if (performance.now() < this.#downUntilMs) return random.pick(REFUSALS)
    const json = serve()
    await sleep(random.below(40))
    if (!random.chance(lossRate)) return { json }
    this.lostResponses++
    return random.pick(LOSSES)
  }
}
