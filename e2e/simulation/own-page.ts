import { GATEWAY } from '../../shared/wire/ports.js'
import { Partitions } from '../../worker/host/partitions.js'
import { Server } from '../../worker/host/server.js'
import type { ServeOptions } from '../../worker/host/types.js'
import { FakePort } from '../world/fake-port.js'
import type { Process } from '../world/process.js'

/** The tab that is about to make a channel to the cache in its page. */
let caller: Process

/** Until the result is called, `MessageChannel` gives fake ports. */
export function fakeMessageChannels(): () => void {
  const real = MessageChannel
  const fake = function () {
    const [port1, port2] = FakePort.pair(caller, caller, () => 0)
    return { port1, port2 }
  }
  Object.assign(globalThis, { MessageChannel: fake })
  return () => void Object.assign(globalThis, { MessageChannel: real })
}

/** Stands in for `load`: the worker's module, run once in the page of a tab that has fallen back. */
export function loaderOf(tab: () => Process, options: () => ServeOptions) {
  let server: Server | undefined
  return async () => {
    const process = tab()
    await new Promise<void>((resolve) => process.clock.after(20, resolve))
    caller = process
    server ??= new Server(new Partitions(process.clock, options()), { group: '' })
    return { default: { [GATEWAY]: server } }
  }
}
