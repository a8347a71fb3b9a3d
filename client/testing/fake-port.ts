/** One end of a channel that clones its messages and delivers them in order, on the fake clock. */
export class FakePort extends EventTarget {
  peer!: FakePort
  latencyMs = 0
  isClosed = false
  /** Every message that this end has posted. */
  readonly sent: unknown[] = []
  /** Return false to lose a message that this end posts. */
  filter: (message: unknown) => boolean = () => true
  #isPaused = false
  readonly #inbox: { data: unknown; dueAt: number }[] = []

  static pair(latencyMs: number): [FakePort, FakePort] {
    const [a, b] = [new FakePort(), new FakePort()]
    Object.assign(a, { peer: b, latencyMs })
    Object.assign(b, { peer: a, latencyMs })
    return [a, b]
  }

  postMessage(message: unknown): void {
    const data = structuredClone(message)
    if (this.isClosed || !this.filter(data)) return
    this.sent.push(data)
    this.peer.#inbox.push({ data, dueAt: Date.now() + this.latencyMs })
    setTimeout(() => this.peer.#deliver(), this.latencyMs)
  }

  /** Messages to this end wait until `resume`. */
  pause(): void {
    this.#isPaused = true
  }

  resume(): void {
    this.#isPaused = false
    this.#deliver()
  }

  start(): void {}

  close(): void {
    this.isClosed = true
  }

  /** One message per task, as in a browser. */
  #deliver(): void {
    const [next] = this.#inbox
    if (!next || this.#isPaused || this.isClosed) return
    if (next.dueAt > Date.now()) return void setTimeout(() => this.#deliver(), 1)
    this.#inbox.shift()
    if (this.#inbox.length > 0) setTimeout(() => this.#deliver(), 0)
    this.dispatchEvent(new MessageEvent('message', { data: next.data }))
  }
}
