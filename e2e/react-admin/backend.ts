import type { Reply, SeenRequest } from '../harness/endpoint.js'
import type { TestServer } from '../harness/server.js'

interface Note {
  id: number
  title: string
  topic: string
}

/** The app's API: one user's notes, and a session for each login. */
export class Backend {
  readonly notes = new Map<number, Note>([
    [1, { id: 1, title: 'bread', topic: 'food' }],
    [2, { id: 2, title: 'milk', topic: 'food' }],
    [3, { id: 3, title: 'nails', topic: 'tools' }],
  ])
  /** The tokens that are valid. */
  readonly sessions = new Set<string>()
  /** To any path, so far. */
  requestCount = 0
  readonly #server: TestServer
  #lastSession = 0

  constructor(server: TestServer) {
    this.#server = server
    this.#serve('login', () => ({ json: this.startSession() }))
    this.#serve('logout', ({ headers }) => ({ json: this.sessions.delete(headers.authorization!) }))
    this.#serveSignedIn('session', () => null)
    this.#serveSignedIn('notes/list', ({ topic }) => {
      const data = [...this.notes.values()].filter((note) => !topic || note.topic === topic)
      return { data, total: data.length }
    })
    this.#serveSignedIn('notes/get', ({ id }) => ({ data: this.notes.get(Number(id)) }))
    this.#serveSignedIn('notes/update', (note) => {
      const data = { ...note, id: Number(note.id) }
      this.notes.set(data.id, data)
      return { data }
    })
    this.#serveSignedIn('notes/delete', ({ id }) => {
      const data = this.notes.get(Number(id))
      this.notes.delete(Number(id))
      return { data }
    })
  }

  /** Gives the token. */
  startSession(): string {
    const token = `token-${++this.#lastSession}`
    this.sessions.add(token)
    return token
  }

  #serve(path: string, reply: (request: SeenRequest) => Reply): void {
    this.#server.endpoint(path).replyWith((request) => {
      this.requestCount++
      return reply(request)
    })
  }

  #serveSignedIn(path: string, answer: (body: Note) => unknown): void {
    this.#serve(path, ({ headers, body }) =>
      this.sessions.has(headers.authorization!)
        ? { json: answer(body as Note) }
        : { status: 401, json: null },
    )
  }
}
