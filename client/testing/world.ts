import { onTestFinished, vi } from 'vitest'
import { systemClock } from '../../shared/clock.js'
import { Hub } from '../../worker/hub.js'
import { acceptPort } from '../../worker/session/port.js'
import type { ServeOptions } from '../../worker/types.js'
import { connect, environmentManager, FocusManager, OnlineManager } from '../index.js'
import { QueryClient, QueryObserver } from '../index.js'
import type { Codec, QueryClientConfig, QueryObserverOptions } from '../index.js'
import { FakePort } from './fake-port.js'

export interface TabOptions extends QueryClientConfig {
  /** Each way, for every message. */
  latencyMs?: number
  codecs?: Codec[]
}

/** A worker and its tabs in one thread: the real code on both sides, on fake ports and timers. */
export class World {
  readonly hub: Hub

  /** The caller has installed fake timers. `createWorld` does that, and cleans up. */
  constructor(options: ServeOptions = {}) {
    this.hub = new Hub(systemClock, options)
  }

  openTab({ latencyMs = 1, codecs, ...config }: TabOptions = {}) {
    const [port, workerPort] = FakePort.pair(latencyMs)
    acceptPort(this.hub, workerPort as unknown as MessagePort)
    const worker = Object.assign(new EventTarget(), { port }) as unknown as SharedWorker
    const { focusManager = new FocusManager(), onlineManager = new OnlineManager() } = config
    const connection = connect({ sharedWorker: () => worker, codecs })
    const client = new QueryClient({ ...config, connection, focusManager, onlineManager })
    client.mount()

    const observe = (options: QueryObserverOptions) => {
      const observer = new QueryObserver(client, options)
      const results = [observer.getCurrentResult()]
      const stop = observer.subscribe((result) => results.push(result))
      return { observer, results, stop, now: () => observer.getCurrentResult() }
    }
    return { client, port, workerPort, focusManager, onlineManager, observe }
  }

  /** By default, long enough for any exchange over quick ports and too short for a retry. */
  async run(ms = 50): Promise<void> {
    await vi.advanceTimersByTimeAsync(ms)
  }
}

export function createWorld(options?: ServeOptions): World {
  vi.useFakeTimers()
  environmentManager.setIsServer(() => false)
  onTestFinished(() => {
    vi.useRealTimers()
    environmentManager.setIsServer(() => typeof window === 'undefined')
  })
  return new World(options)
}
