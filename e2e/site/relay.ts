/** Stands between a page and its SharedWorker, so that another worker can take over the port. */
export class Relay {
  readonly #create: (name: string) => SharedWorker
  #name = 'first'
  #near: MessagePort | undefined
  #far: MessagePort | undefined

  constructor(create: (name: string) => SharedWorker) {
    this.#create = create
  }

  open(): SharedWorker {
    const { port1, port2 } = new MessageChannel()
    this.#near = port1
    return Object.defineProperty(this.#plugIn(port1), 'port', { value: port2 })
  }

  swapWorker(): void {
    this.#name = 'second'
    this.#far?.close()
    if (this.#near) this.#plugIn(this.#near)
  }

  #plugIn(near: MessagePort): SharedWorker {
    const worker = this.#create(this.#name)
    const far = (this.#far = worker.port)
    far.onmessage = ({ data }) => near.postMessage(data)
    near.onmessage = ({ data }) => far.postMessage(data)
    return worker
  }
}
