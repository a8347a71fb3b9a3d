import { IssueRow } from './issue-row.js'
import { NewIssueForm } from './new-issue-form.js'
import { useIssues } from './use-issues.js'

export function IssueList() {
  const issues = useIssues()
  return (
    <section className="card" aria-labelledby="issues-heading">
      <div className="card-head">
        <h2 id="issues-heading">Issues</h2>
        <p className="muted" role="status" aria-label="List state">
          {describe(issues)}
        </p>
        <button className="button" onClick={() => void issues.refetch()}>
          Refresh
        </button>
      </div>
      {issues.isError && !issues.isFetching && (
        <p className="problem" role="alert">
          Could not load the issues. {issues.error.message}
        </p>
      )}
      {issues.data && (
        <>
          <NewIssueForm />
          <ul className="issues">
            {issues.data.map((row) => (
              <IssueRow key={row.id} row={row} />
            ))}
          </ul>
        </>
      )}
    </section>
  )
}

function describe({ data, fetchStatus, failureCount }: ReturnType<typeof useIssues>): string {
  if (fetchStatus === 'paused') return 'Paused'
  if (fetchStatus === 'fetching') {
    return failureCount > 0 ? `Attempt ${failureCount} failed, retrying…` : 'Fetching…'
  }
  return data ? `${data.filter((row) => !row.isClosed).length} open` : ''
}
