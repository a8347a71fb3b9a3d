import { useSaveIssue, type Row } from './use-issues.js'

export function IssueRow({ row }: { row: Row }) {
  const { mutate, error } = useSaveIssue('edit')
  const { isSaving, ...issue } = row
  return (
    <li>
      <label>
        {/* Not `disabled`, which would take the keyboard's focus away. */}
        <input
          type="checkbox"
          checked={issue.isClosed}
          aria-disabled={isSaving}
          onChange={() => isSaving || mutate({ ...issue, isClosed: !issue.isClosed })}
        />
        <span className="title">{issue.title}</span>
        <span className="muted">{isSaving ? 'Saving…' : `#${issue.id}`}</span>
        <span className="label" data-label={issue.label}>
          {issue.label}
        </span>
      </label>
      {error && (
        <p className="problem" role="alert">
          Rolled back. {error.message}
        </p>
      )}
    </li>
  )
}
