import type { SeenRequest } from '../endpoint.js'
import type { TestServer } from '../server.js'
import type { Note } from '../../site/notes.js'

/** Serves the query `notes` and the mutation `addNote`, and honours the idempotency key. */
export class NotesBackend {
  /** While it is set, nothing is applied and every connection is reset. */
  isDown = false
  readonly #byKey = new Map<unknown, Note>()

  constructor(server: TestServer) {
    const down = { cutOff: 'before the response' } as const
    server.endpoint('notes').replyWith(() => (this.isDown ? down : { json: this.notes }))
    server
      .endpoint('addNote')
      .replyWith((request) => (this.isDown ? down : { json: this.add(request) }))
  }

  /** In the order applied. */
  get notes(): Note[] {
    return [...this.#byKey.values()]
  }

  add({ headers, body }: SeenRequest): Note {
    const key = headers['idempotency-key']
    if (!this.#byKey.has(key)) this.#byKey.set(key, body as Note)
    return this.#byKey.get(key)!
  }
}
