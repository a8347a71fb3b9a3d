import { createContext, use, useEffect, useState, type ReactNode } from 'react'
import { useQueryClient, type OutboxEntry } from 'tabquery/react'
import type { Issue } from '../../types.js'

/** Adding and closing are durable mutations. Their layers show the edit, and this its progress. */
export type Write = OutboxEntry & { variables: Partial<Issue> }

const OutboxContext = createContext<Write[]>([])

export function OutboxProvider({ children }: { children: ReactNode }) {
  const client = useQueryClient()
  const [entries, setEntries] = useState<OutboxEntry[]>([])
  // The subscription follows the client to another user's partition.
  useEffect(() => client.getOutbox().subscribe(setEntries), [client])
  return <OutboxContext value={entries as Write[]}>{children}</OutboxContext>
}

export function useOutbox(): Write[] {
  return use(OutboxContext)
}

/** The write to tell of: the issue's last that is pending, or else one that was rolled back. */
export function useWriteOf({ id, isClosed }: Issue): Write | undefined {
  const writes = useOutbox().filter(({ variables }) => variables.id === id)
  return (
    writes.findLast(({ status }) => status !== 'failed') ??
    writes.findLast(({ variables }) => variables.isClosed !== isClosed)
  )
}

export function progressOf({ status, isPaused }: Write): string {
  if (isPaused) return 'Paused'
  return { waiting: 'Queued', sending: 'Saving…', failed: 'Rolled back' }[status]
}
