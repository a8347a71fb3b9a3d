import { broadcastPort, type LobbyMessage } from '../../shared/wire/ports.js'
import type { Reception } from './server.js'

/** Lets the other tabs reach a cache that the leading tab hosts. */
export function openLobby(name: string, reception: Reception, signal?: AbortSignal): void {
  const lobby = new BroadcastChannel(name)
  const post = (message: LobbyMessage): void => lobby.postMessage(message)
  const admitted = new Set<string>()

  lobby.onmessage = ({ data }: MessageEvent<LobbyMessage | undefined>) => {
    if (data?.type !== 'knock' || admitted.has(data.channel)) return
    const { channel } = data
    const port = broadcastPort(channel)
    const close = (): void => {
      admitted.delete(channel)
      signal?.removeEventListener('abort', close)
      port.close()
    }
    admitted.add(channel)
    signal?.addEventListener('abort', close)
    reception.accept({ ...port, close })
    post({ type: 'admitted', channel })
  }
  signal?.addEventListener('abort', () => lobby.close())
  post({ type: 'open' })
}
