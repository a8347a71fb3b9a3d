import { later } from '../../sharing/rig/backend.js'

export const networkError = () => new TypeError('Failed to fetch')

export const httpError = (status: number, fields = {}) =>
  Object.assign(new Error(`HTTP ${status}`), { status }, fields)

export interface Post {
  variables: unknown
  idempotencyKey: string
  token: unknown
  /** By a clock that nobody sets. */
  at: number
}

const PAGE_SIZE = 2

/** A REST API with a list and a counter. It acts halfway through a request, and honours the key. */
export class Server {
  todos: string[] = []
  likes = 0
  /** Each way. */
  readMs = 10
  writeMs = 10
  /** While it is down, every request ends in a network error. */
  isDown = false
  /** What `add` does to the list. */
  change = (title: string): unknown => this.todos.push(title)
  /** Return an error to answer with it and change nothing. */
  refuse: (post: Post) => unknown = () => undefined
  /** Return an error to answer with it after the change is made. */
  spoilAnswer: (post: Post) => unknown = () => undefined
  readonly posts: Post[] = []
  readonly reads: { queryKey: readonly unknown[]; at: number }[] = []
  readonly #keysSeen = new Set<string>()

  get sent(): unknown[] {
    return this.posts.map(({ variables }) => variables)
  }

  /** From the end of each attempt to the start of the next. */
  get waitsMs(): number[] {
    return this.posts.slice(1).map(({ at }, index) => at - this.posts[index].at - 2 * this.writeMs)
  }

  refuseNext(...errors: unknown[]): void {
    this.refuse = () => errors.shift()
  }

  spoilNext(...errors: unknown[]): void {
    this.spoilAnswer = () => errors.shift()
  }

  readonly get = ({ queryKey, pageParam }) => {
    this.reads.push({ queryKey, at: performance.now() })
    return this.#roundTrip(this.readMs, () => {
      if (queryKey[0] === 'likes') return this.likes
      if (pageParam === undefined) return [...this.todos]
      return this.todos.slice(pageParam * PAGE_SIZE, (pageParam + 1) * PAGE_SIZE)
    })
  }

  readonly add = (title, context) => this.#post(title, context, () => this.change(title))

  readonly like = (count, context) => this.#post(count, context, () => (this.likes += count))

  #post(variables, { idempotencyKey, env }, change: () => unknown) {
    const post = { variables, idempotencyKey, token: env.token, at: performance.now() }
    this.posts.push(post)
    return this.#roundTrip(this.writeMs, () => {
      throwIfAny(this.refuse(post))
      if (!this.#keysSeen.has(idempotencyKey)) change()
      this.#keysSeen.add(idempotencyKey)
      throwIfAny(this.spoilAnswer(post))
      return 'saved'
    })
  }

  async #roundTrip(eachWayMs: number, act: () => unknown): Promise<unknown> {
    await later(eachWayMs)
    try {
      if (this.isDown) throw networkError()
      return act()
    } finally {
      await later(eachWayMs)
    }
  }
}

function throwIfAny(error: unknown): void {
  if (error) throw error
}
