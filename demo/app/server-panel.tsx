import { skipToken, useMutation, useQuery } from 'tabquery/react'
import type { ServerState } from '../types.js'
import { configure } from './api.js'
import { Choice } from './choice.js'

export function ServerPanel() {
  // Never fetched: the worker's event stream writes it.
  const { data: server } = useQuery<ServerState>({ queryKey: ['server'], queryFn: skipToken })
  // A function given in the tab, as in any TanStack app, works beside the worker's.
  const { mutate, error } = useMutation({ mutationFn: configure })

  return (
    <section className="card" aria-labelledby="server-heading">
      <div className="card-head">
        <h2 id="server-heading">Counted by the server</h2>
      </div>
      <div className="counters">
        <Counter name="Requests" value={server?.requestCount} />
        <Counter name="Page loads" value={server?.pageLoads} />
        <Counter name="Streams" value={server?.eventStreams} />
      </div>
      <ol className="log" aria-label="Latest requests">
        {server?.recentRequests.map(({ number, method, path, status }) => (
          <li key={number}>
            <span>
              {method} {path}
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
        onChange={(latencyMs) => mutate({ latencyMs })}
      />
      <Choice
        name="Make fail"
        options={[
          ['nothing', 'Nothing'],
          ['writes', 'Writes'],
          ['everything', 'Everything'],
        ]}
        value={server?.settings.failing}
        onChange={(failing) => mutate({ failing })}
      />
      {error && (
        <p className="problem" role="alert">
          Not changed. {error.message}
        </p>
      )}
    </section>
  )
}

function Counter({ name, value }: { name: string; value: number | undefined }) {
  return (
    <label>
      <output aria-live="off">{value ?? '–'}</output>
      <span className="muted">{name}</span>
    </label>
  )
}
