import { FakePort } from '../../../world/fake-port.js'
import type { Process } from '../../../world/process.js'
import type { World } from '../../../world/world.js'

/** The worker's script, as the browser finds it when a tab asks for a SharedWorker. */
export class Script {
  /** A `missing` one gives an error event. One that is `held` gives nothing until `arrive`. */
  state: 'served' | 'missing' | 'held' = 'served'
  /** When each tab asked for it. */
  readonly dials: number[] = []
  /** Gets each channel, before its first message. */
  onChannel: (tabEnd: FakePort, workerEnd: FakePort) => void = () => {}
  readonly #world: World
  readonly #held: (() => void)[] = []

  constructor(world: World) {
    this.#world = world
  }

  arrive(): void {
    this.state = 'served'
    for (const connect of this.#held.splice(0)) connect()
  }

  /** `onPorts` gets both ends of the channel, once there is a worker at the far one. */
  dial(owner: Process, onPorts: (pair: [FakePort, FakePort]) => void): SharedWorker {
    this.dials.push(performance.now())
    const port = new FakePort(owner, () => 1)
    const worker = Object.assign(new EventTarget(), { port })
    const connect = () => {
      const { process, server } = this.#world.worker
      const far = Object.assign(new FakePort(process, () => 1), { peers: [port] })
      port.peers = [far]
      onPorts([port, far])
      this.onChannel(port, far)
      server.accept(far)
      // A port keeps what was posted before its worker ran.
      const early = new FakePort(process, () => 1)
      early.peers = [far]
      for (const message of port.sent) early.postMessage(message)
    }
    if (this.state === 'served') connect()
    else if (this.state === 'held') this.#held.push(connect)
    else setTimeout(() => owner.run(() => worker.dispatchEvent(new Event('error'))), 5)
    return worker as unknown as SharedWorker
  }
}
