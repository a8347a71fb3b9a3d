import { useMutation, useQuery } from 'tabquery/react'
import type { Issue } from '../../types.js'
import { closeIssue, renameIssue } from '../mutations.js'
import { FetchState } from './fetch-state.js'
import { BackLink } from './issue-links.js'
import { Label } from './issue-row.js'
import { NoData } from './no-data.js'
import { TitleForm } from './title-form.js'
import { progressOf, useWriteOf } from './use-outbox.js'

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
  const { id, isClosed } = issue
  const close = useMutation(closeIssue)
  const rename = useMutation(renameIssue)
  const write = useWriteOf(issue)

  return (
    <>
      <h2>{issue.title}</h2>
      <p className="facts">
        <Label label={issue.label} />
        <span className="muted">
          #{id} · {isClosed ? 'Closed' : 'Open'}
          {write && ` · ${progressOf(write)}`}
          {rename.isPending && ' · Renaming…'}
        </span>
      </p>
      <p>{issue.description || 'No description.'}</p>
      <div className="fields">
        <TitleForm
          label="New title"
          action="Rename"
          onSubmit={(title) => rename.mutate({ id, title })}
        />
        <button className="button" onClick={() => close.mutate({ id, isClosed: !isClosed })}>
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
