import { useSyncExternalStore } from 'react'
import { inspect } from 'tabquery/devtools'
import { onlineManager, useMutation, useQueryClient } from 'tabquery/react'
import type { Settings } from '../../types.js'
import { request } from '../api.js'
import { Choice } from '../choice.js'
import { useServer } from '../use-server.js'
import { useRoute } from './route.js'

export function ServerPanel() {
  const client = useQueryClient()
  const server = useServer()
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
    <section className="card server" aria-labelledby="server-heading">
      <h2 id="server-heading">Counted by the server</h2>
      <div className="counters">
        <Counter name="Requests" value={server?.requestCount} />
        <Counter name="Page loads" value={server?.pageLoads} />
        <Counter name="Streams" value={server?.eventStreams} />
      </div>
      <ol className="log" aria-label="Latest requests">
        {server?.recentRequests.map(({ number, method, path, status }) => (
          <li key={number}>
            <span>
              {method} {path.replace('/api', '')}
            </span>
            <span data-status={status}>{status ?? '…'}</span>
          </li>
        ))}
      </ol>
      <Choice
        name="Latency"
        options={[
          [0, 'None'],
          [500, '0.5 s'],
          [3000, '3 s'],
        ]}
        value={server?.settings.latencyMs}
        onChange={(latencyMs) => configure.mutate({ latencyMs })}
      />
      <Choice
        name="Make fail"
        options={[
          ['nothing', 'Nothing'],
          ['writes', 'Writes'],
          ['everything', 'Everything'],
        ]}
        value={server?.settings.failing}
        onChange={(failing) => configure.mutate({ failing })}
      />
      <Choice
        name="Network"
        options={[
          [true, 'Online'],
          [false, 'Offline'],
        ]}
        value={isOnline}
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

function Counter({ name, value }: { name: string; value: number | undefined }) {
  return (
    <label>
      <output aria-live="off">{value ?? '–'}</output>
      <span className="muted">{name}</span>
    </label>
  )
}
