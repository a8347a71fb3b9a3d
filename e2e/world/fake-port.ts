import { clone } from './clone.js'
import type { Process } from './process.js'

/** One end of a channel that clones its messages and delivers them in order, on the fake clock. */
export class FakePort extends EventTarget {
  peers: FakePort[] = []
  isClosed = false
  /** Every message that this end has posted. */
  readonly sent: unknown[] = []
  /** Return false to lose a message that this end posts. */
  filter: (message: unknown) => boolean = () => true
  readonly #inbox: unknown[] = []

  constructor(
    readonly owner: Process,
    public latencyMs: () => number,
  ) {
    super()
  }

  static pair(left: Process, right: Process, latencyMs: () => number): [FakePort, FakePort] {
    const [a, b] = [new FakePort(left, latencyMs), new FakePort(right, latencyMs)]
    a.peers = [b]
    b.peers = [a]
    return [a, b]
  }

  postMessage(message: unknown): void {
    const data = clone(message)
    if (this.isClosed || this.owner.isDead || !this.filter(data)) return
    this.sent.push(data)
    for (const peer of this.peers) {
      if (peer === this) continue
      peer.#inbox.push(data)
      // Whichever timer fires takes the oldest message, so delays vary and the order holds.
      setTimeout(() => peer.owner.run(() => peer.#deliver()), this.latencyMs())
    }
  }

  /** The same end of the channel, in another process. */
  movedTo(owner: Process): FakePort {
    const port = Object.assign(new FakePort(owner, this.latencyMs), { peers: this.peers })
    for (const peer of this.peers) peer.peers = [port]
    return port
  }

  /** Loses the messages that are on their way to this end. */
  dropInbox(): void {
    this.#inbox.length = 0
  }

  start(): void {}

  close(): void {
    this.isClosed = true
  }

  #deliver(): void {
    const data = this.#inbox.shift()
    if (data && !this.isClosed) this.dispatchEvent(Object.assign(new Event('message'), { data }))
  }
}
