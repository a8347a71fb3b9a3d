import { expose, wrap } from 'comlink'
import { now } from './clock.js'
import type { RelayEnd } from './comlink-relay.worker.js'
import type { Library } from './library.js'

/** Lets acknowledgements pass, so that each write finds the line idle. */
const PAUSE_MS = 2

interface Ping {
  turn: number
  sentAt: number
}

/** Tabs take turns to send a small value, through the cache or through a relay. */
export function pingActions({ client, QueryObserver, flush }: Library) {
  const queryKey = ['ping']
  let send: (ping: Ping) => void
  let receive: ((ping: Ping) => void) | undefined
  let delays: Promise<number[]>

  return {
    async joinCache(): Promise<void> {
      const observer = new QueryObserver<Ping>(client, { queryKey, enabled: false })
      observer.subscribe(({ data }) => data && receive?.(data))
      send = (ping) => client.setQueryData(queryKey, ping)
      await flush()
    },

    async joinRelay(): Promise<void> {
      const { port } = new SharedWorker(new URL('./relay.worker.ts', import.meta.url), {
        type: 'module',
      })
      await new Promise((resolve) => (port.onmessage = resolve))
      port.onmessage = ({ data }) => receive?.(data)
      send = (ping) => port.postMessage(ping)
    },

    async joinComlinkRelay(): Promise<void> {
      const { port } = new SharedWorker(new URL('./comlink-relay.worker.ts', import.meta.url), {
        type: 'module',
      })
      await new Promise((resolve) => (port.onmessage = resolve))
      port.onmessage = null
      expose({ pass: (ping: Ping) => receive?.(ping) }, port)
      const relay = wrap<RelayEnd>(port)
      send = (ping) => void relay.pass(ping)
    },

    /** Awaits every other turn from `first` to `last`, and answers each but the last. */
    expectPings(first: number, last: number): void {
      const seen: number[] = []
      let expected = first
      delays = new Promise((resolve) => {
        receive = ({ turn, sentAt }) => {
          if (turn !== expected) return
          seen.push(now() - sentAt)
          expected += 2
          if (turn < last) setTimeout(() => send({ turn: turn + 1, sentAt: now() }), PAUSE_MS)
          if (expected > last) resolve(seen)
        }
      })
    },

    ping: (turn: number): void => void send({ turn, sentAt: now() }),
    /** How long each of the awaited pings took to come. */
    pingDelays: (): Promise<number[]> => delays,
  }
}
