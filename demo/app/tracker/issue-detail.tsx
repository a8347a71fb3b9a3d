import { useQuery } from 'tabquery/react'
import type { Issue } from '../../types.js'
import { FetchState } from './fetch-state.js'
import { Label } from './issue-row.js'
import { linkTo } from './route.js'
import { progressOf, useClosing } from './use-outbox.js'
import { useRename } from './use-rename.js'

export function IssueDetail({ id }: { id: number }) {
  const query = useQuery<Issue>({ queryKey: ['issue', id] })
  return (
    <>
      <article aria-label={`Issue #${id}`}>
        <a ref={takeFocus} href={linkTo({ issue: 0 })}>
          ‹ Back
        </a>
        {query.data && <IssueBody issue={query.data} />}
      </article>
      <div className="card-foot">
        <FetchState query={query} summary="Up to date" />
      </div>
    </>
  )
}

/** The link that led here is gone, and the keyboard's focus with it. */
function takeFocus(link: HTMLElement | null): void {
  link?.focus({ preventScroll: true })
}

function IssueBody({ issue }: { issue: Issue }) {
  const { isClosed, write, toggle } = useClosing(issue)
  const rename = useRename(issue)

  function submit(fields: FormData): void {
    const title = String(fields.get('title')).trim()
    // One at a time, so that a rollback never returns to a title that was itself a guess.
    if (title && !rename.isPending) rename.mutate({ id: issue.id, title })
  }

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
        <form action={submit}>
          <input
            name="title"
            aria-label="New title"
            placeholder="New title"
            maxLength={120}
            autoComplete="off"
          />
          <button className="button" aria-disabled={rename.isPending}>
            Rename
          </button>
        </form>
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
