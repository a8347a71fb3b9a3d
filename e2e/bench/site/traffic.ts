let workerPort: MessagePort | undefined
let traffic = { messages: 0, bytes: 0 }

export function watchPort(worker: SharedWorker): SharedWorker {
  workerPort = worker.port
  return worker
}

function count(message: unknown): void {
  traffic.messages++
  traffic.bytes += JSON.stringify(message).length
}

export const trafficActions = {
  /** Counts what the tab posts, and what a worker posts to it. It slows the tab down for good. */
  countTraffic(): void {
    workerPort?.addEventListener('message', ({ data }) => count(data))
    for (const { prototype } of [MessagePort, BroadcastChannel]) {
      const post = prototype.postMessage
      prototype.postMessage = function (...args: [unknown]) {
        count(args[0])
        Reflect.apply(post, this, args)
      }
    }
  },

  /** Since the last call. Bytes are those of the messages as JSON. */
  takeTraffic(): typeof traffic {
    const taken = traffic
    traffic = { messages: 0, bytes: 0 }
    return taken
  },
}
