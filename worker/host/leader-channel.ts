import { broadcastPort } from '../../shared/wire/broadcast.js'
import type { LeaderMessage } from '../../shared/wire/ports.js'
import type { Server } from './server.js'

/** Lets the other tabs reach a cache that the leading tab hosts. */
export function openLeaderChannel(name: string, server: Server, signal?: AbortSignal): void {
  const leaderChannel = new BroadcastChannel(name)
  const post = (message: LeaderMessage): void => leaderChannel.postMessage(message)
  const admitted = new Set<string>()

  leaderChannel.onmessage = ({ data }: MessageEvent<LeaderMessage | undefined>) => {
    if (data?.type !== 'dial' || admitted.has(data.channel)) return
    const { channel } = data
    const port = broadcastPort(channel)
    const close = (): void => {
      admitted.delete(channel)
      signal?.removeEventListener('abort', close)
      port.close()
    }
    admitted.add(channel)
    signal?.addEventListener('abort', close)
    server.accept({ ...port, close })
    post({ type: 'admitted', channel })
  }
  signal?.addEventListener('abort', () => leaderChannel.close())
  post({ type: 'open' })
}
