import { noop } from '../../../shared/functions.js'
import { randomId } from '../../../shared/random-id.js'
import { broadcastPort } from '../../../shared/wire/broadcast.js'
import { untilAborted } from '../../../shared/wire/locks.js'
import type { LeaderMessage, LeadOrder, Port } from '../../../shared/wire/ports.js'
import { PROTOCOL_VERSION } from '../../../shared/wire/protocol.js'
import type { ConnectOptions } from '../../connect/connect.js'
import { loadFailure, loadGateway, type Route } from './route.js'

/**
 * Does without a SharedWorker. Every tab queues for one Web Lock, and the tab that has it hosts the
 * cache. To the others, a change of leader is a worker's restart.
 */
export class LeaderRoute implements Route {
  readonly mode = 'leader-worker'
  readonly #options: ConnectOptions
  /** Names the lock and the leader channel. Each build elects a leader of its own. */
  readonly #name: string
  /** Aborts when this tab leaves the queue or stops leading. */
  #term: AbortController | undefined
  #isLeading = false
  #hasStolen = false
  #onError: (error: unknown) => void = noop

  constructor(options: ConnectOptions) {
    this.#options = options
    const { name, version, partition, cacheId } = options
    this.#name = `tabquery:leader:${JSON.stringify([PROTOCOL_VERSION, name, version, partition, cacheId])}`
  }

  dial(signal: AbortSignal, onError: (error: unknown) => void): Promise<Port> {
    this.#onError = onError
    if (!this.#term) this.#stand()
    return this.#reach(signal)
  }

  /** Steals the lock from an unresponsive leader, since a frozen tab does not release it. */
  stealLeadership(): boolean {
    if (this.#isLeading || this.#hasStolen) return false
    this.#hasStolen = true
    this.#stand({ steal: true })
    return true
  }

  leave(): void {
    this.#term?.abort()
    this.#term = undefined
    this.#isLeading = false
  }

  #stand({ steal = false } = {}): void {
    this.leave()
    const term = (this.#term = new AbortController())
    const { signal } = term
    const lead = async (): Promise<void> => {
      if (signal.aborted) return
      this.#isLeading = true
      this.#host(signal).catch((error: unknown) => signal.aborted || this.#onError(error))
      await untilAborted(signal)
    }
    // The request rejects if another tab takes the lock away. This one then queues again.
    navigator.locks.request(this.#name, steal ? { steal } : { signal }, lead).catch((error) => {
      if (signal.aborted) return
      if (this.#isLeading) this.#stand()
      else this.#onError(error)
    })
  }

  async #host(signal: AbortSignal): Promise<void> {
    // A page that is about to be frozen would freeze the cache with it.
    document.addEventListener('freeze', () => this.leave(), { signal })
    const { partition = '' } = this.#options
    const worker = this.#options.worker?.()
    if (!worker) {
      const gateway = await loadGateway(this.#options)
      return signal.aborted ? undefined : gateway.lead(this.#name, partition, signal)
    }
    signal.addEventListener('abort', () => worker.terminate())
    worker.postMessage({ tabqueryLeader: this.#name, partition } satisfies LeadOrder)
    worker.addEventListener('error', (event) => {
      // The worker itself reports what it throws once it runs, to every tab.
      event.preventDefault()
      if (!(event instanceof ErrorEvent)) this.#onError(loadFailure())
    })
  }

  #reach(signal: AbortSignal): Promise<Port> {
    const channel = `tabquery:port:${randomId()}`
    const leaderChannel = new BroadcastChannel(this.#name)
    const dial = (): void =>
      leaderChannel.postMessage({ type: 'dial', channel } satisfies LeaderMessage)
    signal.addEventListener('abort', () => leaderChannel.close())
    dial()
    return new Promise((resolve) => {
      leaderChannel.onmessage = ({ data }: MessageEvent<LeaderMessage | undefined>) => {
        if (data?.type === 'open') dial()
        if (data?.type !== 'admitted' || data.channel !== channel) return
        leaderChannel.close()
        this.#hasStolen = false
        resolve(broadcastPort(channel))
      }
    })
  }
}
