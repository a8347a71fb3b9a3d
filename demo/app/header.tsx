import { useCallback, useSyncExternalStore } from 'react'
import { useQueryClient, type ConnectionInfo } from 'tabquery/react'

const MODE_NAMES: Record<ConnectionInfo['mode'], string> = {
  'shared-worker': 'Shared worker',
  'leader-worker': 'Leader tab',
  'in-thread': 'This tab only',
}

export function Header() {
  const { mode, status, detail } = useConnection()
  return (
    <header>
      <div className="pitch">
        <h1>tabquery</h1>
        <p>One cache for every tab. Open another and count the requests.</p>
      </div>
      <p className="mode" role="status" aria-label="Connection" data-mode={mode} title={detail}>
        {status === 'connected' ? MODE_NAMES[mode] : 'Connecting…'}
      </p>
      <a className="button primary" href="/" target="_blank" rel="noopener">
        Open another tab
      </a>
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
