import { noop, useQueryClient } from 'tabquery/react'
import { progressOf, useOutbox, type Write } from './use-outbox.js'

export function OutboxList() {
  const writes = useOutbox()
  if (writes.length === 0) return null
  return (
    <section className="outbox" aria-label="Outbox">
      <h2>
        Outbox <span className="muted">On disk, and the same in every tab</span>
      </h2>
      <ul>
        {writes.map((write) => (
          <OutboxRow key={write.id} write={write} />
        ))}
      </ul>
    </section>
  )
}

function OutboxRow({ write }: { write: Write }) {
  const outbox = useQueryClient().getOutbox()
  const isStuck = write.status === 'failed' || write.isPaused
  // These reject only if another tab has dealt with the entry first.
  const retry = () => void outbox.retry(write.id).catch(noop)
  const discard = () => void outbox.discard(write.id).catch(noop)
  return (
    <li>
      <p className="title">
        {describe(write)}
        {isStuck ? (
          <span className="failure" role="alert">
            {progressOf(write)}. {(write.error as Error).message}
            {write.isOvertaken && ' A later write has been saved since.'}
          </span>
        ) : (
          <span className="unsaved">{progressOf(write)}</span>
        )}
      </p>
      {isStuck && (
        <button className="button" onClick={retry}>
          {write.isOvertaken ? 'Retry anyway' : 'Retry'}
        </button>
      )}
      <button className="button" onClick={discard}>
        Discard
      </button>
    </li>
  )
}

function describe({ mutationKey, variables: { id, title, isClosed } }: Write): string {
  return mutationKey[0] === 'add' ? `Add “${title}”` : `${isClosed ? 'Close' : 'Reopen'} #${id}`
}
