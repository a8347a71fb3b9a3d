import type { UseQueryResult } from 'tabquery/react'

type Query = Pick<UseQueryResult, 'fetchStatus' | 'failureCount' | 'error'> & { refetch(): unknown }

/** What a query is doing, or `summary` while it is at rest, with a button to refetch it. */
export function FetchState({ query, summary }: { query: Query; summary: string }) {
  const { fetchStatus, failureCount, error } = query
  const activity = {
    paused: 'Waiting for the network…',
    fetching: failureCount > 0 ? `Attempt ${failureCount} failed, retrying…` : 'Fetching…',
    idle: error ? `Could not load. ${error.message}` : summary,
  }
  const hasFailed = error && fetchStatus === 'idle'
  return (
    <>
      <button className="button" onClick={() => void query.refetch()}>
        Refresh
      </button>
      <p className={hasFailed ? 'failure' : 'muted'} role="status" aria-label="Fetch state">
        {activity[fetchStatus]}
      </p>
    </>
  )
}
