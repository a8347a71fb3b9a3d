import { createContext, use, useEffect, useState, type ReactNode } from 'react'
import { useMutation, useQueryClient, type OutboxEntry } from 'tabquery/react'
import type { Issue } from '../../types.js'

/**
 * Adding and closing are durable mutations. The screen shows the cache with the outbox laid over
 * it, so a queued write shows in every tab, outlives a reload, and is rolled back if it fails.
 */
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

export function usePendingAdds(): Write[] {
  return useOutbox().filter(
    ({ mutationKey, status }) => mutationKey[0] === 'add' && status !== 'failed',
  )
}

/** One scope, so that the writes of all tabs reach the server in order. */
export function useDurableWrite(kind: 'add' | 'close') {
  return useMutation<Issue, Error, Partial<Issue>>({ mutationKey: [kind], scope: { id: 'issues' } })
    .mutate
}

/** `write` is the one to tell of: the last that is pending, or else one that was rolled back. */
export function useClosing({ id, isClosed: isClosedOnServer }: Issue) {
  const close = useDurableWrite('close')
  const writes = useOutbox().filter(({ variables }) => variables.id === id)
  const pending = writes.findLast(({ status }) => status !== 'failed')
  const isClosed = pending?.variables.isClosed ?? isClosedOnServer
  const write = pending ?? writes.findLast(({ variables }) => variables.isClosed !== isClosed)
  return { isClosed, write, toggle: () => close({ id, isClosed: !isClosed }) }
}

export function progressOf({ status }: Write): string {
  return { waiting: 'Queued', sending: 'Saving…', failed: 'Rolled back' }[status]
}
