import { useMutation } from 'tabquery/react'
import type { Issue } from '../../types.js'
import { closeIssue } from '../mutations.js'
import { IssueLink } from './issue-links.js'
import { progressOf, useWriteOf } from './use-outbox.js'

export function IssueRow({ issue }: { issue: Issue }) {
  const { id, isClosed } = issue
  const close = useMutation(closeIssue)
  const write = useWriteOf(issue)
  return (
    <li>
      <input
        type="checkbox"
        aria-label={`#${id} closed`}
        checked={isClosed}
        onChange={() => close.mutate({ id, isClosed: !isClosed })}
      />
      <span className="title">
        <IssueLink id={id} title={issue.title} />
      </span>
      <span className={write ? 'unsaved' : 'muted'} data-status={write?.status}>
        {write ? progressOf(write) : `#${id}`}
      </span>
      <Label label={issue.label} />
    </li>
  )
}

/** An issue that the server has yet to number. */
export function DraftRow({ issue }: { issue: Issue }) {
  const write = useWriteOf(issue)
  return (
    <li>
      <input type="checkbox" aria-label="Not saved yet" disabled />
      <span className="title">{issue.title}</span>
      <span className="unsaved">{write && progressOf(write)}</span>
      <Label label={issue.label} />
    </li>
  )
}

export function Label({ label }: Pick<Issue, 'label'>) {
  return (
    <span className="label" data-label={label}>
      {label}
    </span>
  )
}
