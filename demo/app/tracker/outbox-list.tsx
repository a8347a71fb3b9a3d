import { noop, useQueryClient } from 'tabquery/react'
import { progressOf, useOutbox, type Write } from './use-outbox.js'

export function OutboxList() {
  const outbox = useQueryClient().getOutbox()
  const writes = useOutbox()
  if (writes.length === 0) return null
  return (
    <section className="outbox" aria-label="Outbox">
      <h2>
        Outbox <span className="muted">On disk, and the same in every tab</span>
      </h2>
      <ul>
        {writes.map((write) => (
          <li key={write.id}>
            <span className="title">{describe(write)}</span>
            {write.status === 'failed' ? (
              <>
                <span className="failure" role="alert">
                  {progressOf(write)}. {(write.error as Error).message}
                </span>
                {/* These reject only if another tab has dealt with the entry first. */}
                <button className="button" onClick={() => void outbox.retry(write.id).catch(noop)}>
                  Retry
                </button>
              </>
            ) : (
              <span className="muted">{progressOf(write)}</span>
            )}
            <button className="button" onClick={() => void outbox.discard(write.id).catch(noop)}>
              Discard
            </button>
          </li>
        ))}
      </ul>
    </section>
  )
}

function describe({ variables: { id, title, isClosed } }: Write): string {
  return id ? `${isClosed ? 'Close' : 'Reopen'} #${id}` : `Add “${title}”`
}
