import { useQuery } from 'tabquery/react'
import type { Issue } from '../../types.js'
import { FetchState } from './fetch-state.js'
import { BackLink } from './issue-links.js'
import { Label } from './issue-row.js'
import { NoData } from './no-data.js'
import { TitleForm } from './title-form.js'
import { progressOf, useClosing } from './use-outbox.js'
import { useRename } from './use-rename.js'

export function IssueDetail({ id }: { id: number }) {
  const query = useQuery<Issue>({ queryKey: ['issue', id] })
  return (
    <>
      <article aria-label={`Issue #${id}`}>
        <BackLink fromId={id} />
        <NoData query={query} rows={3} />
        {query.data && <IssueBody issue={query.data} />}
      </article>
      <div className="card-foot">
        <FetchState query={query} summary="Up to date" />
      </div>
    </>
  )
}

function IssueBody({ issue }: { issue: Issue }) {
  const { isClosed, write, toggle } = useClosing(issue)
  const rename = useRename(issue)

  return (
    <>
      <h2>{issue.title}</h2>
      <p className="facts">
        <Label label={issue.label} />
        <span className="muted">
          #{issue.id} · {isClosed ? 'Closed' : 'Open'}
          {write && ` · ${progressOf(write)}`}
          {rename.isPending && ' · Renaming…'}
        </span>
      </p>
      <p>{issue.description || 'No description.'}</p>
      <div className="fields">
        <TitleForm
          label="New title"
          action="Rename"
          // One at a time, so that a rollback never returns to a title that was itself a guess.
          isBusy={rename.isPending}
          onSubmit={(title) => rename.mutate({ id: issue.id, title })}
        />
        <button className="button" onClick={toggle}>
          {isClosed ? 'Reopen issue' : 'Close issue'}
        </button>
      </div>
      {rename.error && (
        <p className="failure" role="alert">
          Rolled back. {rename.error.message}
        </p>
      )}
    </>
  )
}
