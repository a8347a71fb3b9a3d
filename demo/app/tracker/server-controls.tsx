import { useSyncExternalStore } from 'react'
import { inspect } from 'tabquery/devtools'
import { onlineManager, useMutation, useQueryClient } from 'tabquery/react'
import type { Settings } from '../../types.js'
import { request } from '../api.js'
import { Choice } from '../choice.js'
import { useServer } from '../use-server.js'
import { useRoute } from './route.js'

export function ServerControls() {
  const client = useQueryClient()
  const settings = useServer()?.settings
  const { user } = useRoute()
  const isOnline = useSyncExternalStore(subscribeToOnline, () => onlineManager.isOnline())
  // Functions given in the tab, as in any TanStack app, work beside the worker's.
  const configure = useMutation({
    mutationFn: (body: Partial<Settings>) => request('settings', { method: 'PATCH', body }),
    networkMode: 'always',
  })
  const teammate = useMutation({
    mutationFn: () => request('teammate', { method: 'POST', body: {}, user }),
    networkMode: 'always',
  })
  const error = configure.error ?? teammate.error

  return (
    <section className="card server" aria-label="Controls">
      <Choice
        name="Latency"
        options={[
          [0, 'None'],
          [500, '0.5 s'],
          [3000, '3 s'],
        ]}
        value={settings?.latencyMs}
        onChange={(latencyMs) => configure.mutate({ latencyMs })}
      />
      <Choice
        name="Make fail"
        options={[
          ['nothing', 'Nothing'],
          ['writes', 'Writes'],
          ['token', 'Token'],
          ['everything', 'All'],
        ]}
        value={settings?.failing}
        isWarning={settings?.failing !== 'nothing'}
        onChange={(failing) => configure.mutate({ failing })}
      />
      <Choice
        name="Network"
        options={[
          [true, 'Online'],
          [false, 'Offline'],
        ]}
        value={isOnline}
        isWarning={!isOnline}
        onChange={(isOnline) => void inspect(client).simulateOffline(!isOnline)}
      />
      <button
        className="button"
        disabled={user === 'nobody' || !isOnline}
        onClick={() => teammate.mutate()}
      >
        Let a teammate edit
      </button>
      {error && (
        <p className="failure" role="alert">
          Not changed. {error.message}
        </p>
      )}
    </section>
  )
}

const subscribeToOnline = (notify: () => void) => onlineManager.subscribe(notify)
