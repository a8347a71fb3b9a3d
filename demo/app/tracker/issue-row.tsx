import type { Issue } from '../../types.js'
import { IssueLink } from './issue-links.js'
import { progressOf, useClosing, type Write } from './use-outbox.js'

export function IssueRow({ issue }: { issue: Issue }) {
  const { isClosed, write, toggle } = useClosing(issue)
  return (
    <li>
      <input
        type="checkbox"
        aria-label={`#${issue.id} closed`}
        checked={isClosed}
        onChange={toggle}
      />
      <span className="title">
        <IssueLink id={issue.id} title={issue.title} />
      </span>
      <span className={write ? 'unsaved' : 'muted'} data-status={write?.status}>
        {write ? progressOf(write) : `#${issue.id}`}
      </span>
      <Label label={issue.label} />
    </li>
  )
}

/** An issue that the server has yet to hear of. */
export function DraftRow({ write }: { write: Write }) {
  return (
    <li>
      <input type="checkbox" aria-label="Not saved yet" disabled />
      <span className="title">{write.variables.title}</span>
      <span className="unsaved">{progressOf(write)}</span>
      <Label label="new" />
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
