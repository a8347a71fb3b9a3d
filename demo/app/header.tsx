import { useCallback, useSyncExternalStore, type ReactNode } from 'react'
import { useQueryClient, type ConnectionInfo } from 'tabquery/react'

const MODE_NAMES: Record<ConnectionInfo['mode'], string> = {
  'shared-worker': 'Shared worker',
  'leader-worker': 'Leader tab',
  'in-thread': 'This tab only',
}

export function Header({ pitch, children }: { pitch: string; children: ReactNode }) {
  const { mode, status, detail } = useConnection()
  return (
    <header>
      <div className="pitch">
        <h1>tabquery</h1>
        <p>{pitch}</p>
      </div>
      <p className="mode" role="status" aria-label="Connection" data-mode={mode} title={detail}>
        {status === 'connected' ? MODE_NAMES[mode] : 'Connecting…'}
      </p>
      {children}
    </header>
  )
}

function useConnection(): ConnectionInfo {
  const client = useQueryClient()
  const subscribe = useCallback(
    (notify: () => void) => client.subscribeToConnection(notify),
    [client],
  )
  return useSyncExternalStore(subscribe, () => client.getConnection())
}
