/** Stands between a page and its SharedWorker, to delay messages or give the port to another worker. */
export class Relay {
  readonly #create: (instance: number) => SharedWorker
  readonly #delayMs: number
  #instance = 1
  #near: MessagePort | undefined
  #far: MessagePort | undefined

  /** `create` has to give a worker of its own for each `instance`. */
  constructor(create: (instance: number) => SharedWorker, delayMs: number) {
    this.#create = create
    this.#delayMs = delayMs
  }

  open(): SharedWorker {
    const { port1, port2 } = new MessageChannel()
    this.#near = port1
    return Object.defineProperty(this.#plugIn(port1), 'port', { value: port2 })
  }

  swapWorker(): void {
    this.#instance++
    this.#far?.close()
    if (this.#near) this.#plugIn(this.#near)
  }

  #plugIn(near: MessagePort): SharedWorker {
    const worker = this.#create(this.#instance)
    const far = (this.#far = worker.port)
    this.#forward(far, near)
    this.#forward(near, far)
    return worker
  }

  /** Messages keep their order. */
  #forward(from: MessagePort, to: MessagePort): void {
    from.onmessage = ({ data }) => {
      if (this.#delayMs) setTimeout(() => to.postMessage(data), this.#delayMs)
      else to.postMessage(data)
    }
  }
}
