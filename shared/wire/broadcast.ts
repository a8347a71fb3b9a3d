import type { Port } from './ports.js'

export function broadcastPort(name: string): Port {
  const channel = new BroadcastChannel(name)
  let isOpen = true
  return {
    addEventListener: channel.addEventListener.bind(channel),
    removeEventListener: channel.removeEventListener.bind(channel),
    // Unlike a closed port, a closed channel throws, and Comlink posts on when a proxy is
    // collected.
    postMessage: (message: unknown) => void (isOpen && channel.postMessage(message)),
    close() {
      isOpen = false
      channel.close()
    },
  }
}

/** Calls `hear` with each message until `signal` aborts, which closes the port. */
export function listen<TMessage>(
  port: Port,
  signal: AbortSignal,
  hear: (message: TMessage) => void,
): void {
  port.addEventListener('message', (event) => hear((event as MessageEvent<TMessage>).data))
  signal.addEventListener('abort', () => port.close())
}
