import { useServer } from '../use-server.js'

export function ServerCounts() {
  const server = useServer()
  return (
    <section className="card server" aria-labelledby="counts-heading">
      <h2 id="counts-heading">Counted by the server</h2>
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
