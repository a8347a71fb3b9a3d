import type { QueryClient } from '@tanstack/query-core'
import { vi } from 'vitest'
import type { QueryClientConfig } from '../../../client/index.js'
import { focusManager, onlineManager } from '../../../client/index.js'
import { FakePort } from '../../world/fake-port.js'
import { World } from '../../world/world.js'
import { flushMicrotasks } from './clock.js'
import { tabquery, type Library } from './libraries.js'
import type { CreateClient } from './stage.js'

/** A library, and where its cache lives. */
export interface Venue {
  library: Library
  createClient: CreateClient
  /** Lets `ms` pass, and then all that is under way without a timer finish. */
  advance(ms: number): Promise<unknown>
  close?(): void
}

export function inThread(library: Library): Venue {
  return {
    library,
    createClient: (config) => new library.QueryClient(config),
    advance: (ms) => (ms > 0 ? vi.advanceTimersByTimeAsync(ms) : flushMicrotasks()),
  }
}

/** One tab and a worker. Messages take no time, so that timestamps compare with TanStack's. */
export function overPort(share?: 'requests'): Venue {
  const restorePorts = deliverInNoTime()
  let dispose: () => void
  return {
    ...inThread(tabquery),
    createClient(config) {
      const options = {
        ...(config as QueryClientConfig),
        focusManager,
        onlineManager,
        connect: { share },
        lockMs: 0,
      }
      const { client } = new World().openTab(options)
      // The stage mounts it.
      client.unmount()
      dispose = () => client.dispose()
      return client as unknown as QueryClient
    },
    close() {
      dispose()
      restorePorts()
    },
  }
}

/** Each message arrives once the microtasks have run out, and before any timer. */
function deliverInNoTime(): () => void {
  const { postMessage } = FakePort.prototype
  const queue: (() => void)[] = []
  const schedule = () => queueMicrotask(() => process.nextTick(deliver))
  const deliver = () => {
    queue[0]!()
    queue.shift()
    if (queue.length > 0) schedule()
  }
  FakePort.prototype.postMessage = function (message) {
    const event = Object.assign(new Event('message'), { data: structuredClone(message) })
    if (queue.push(() => this.peers[0]!.dispatchEvent(event)) === 1) schedule()
  }
  return () => (FakePort.prototype.postMessage = postMessage)
}
