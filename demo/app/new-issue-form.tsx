import { useState, type SyntheticEvent } from 'react'
import { useSaveIssue } from './use-issues.js'

export function NewIssueForm() {
  const [draft, setDraft] = useState('')
  const { mutateAsync, error } = useSaveIssue('add')

  function submit(event: SyntheticEvent): void {
    event.preventDefault()
    const title = draft.trim()
    if (!title) return
    setDraft('')
    // The server gives the real id. Until then, this one cannot clash with another tab's.
    const id = -Math.random()
    mutateAsync({ id, title, label: 'new', isClosed: false }).catch(() =>
      setDraft((typedSince) => typedSince || title),
    )
  }

  return (
    <>
      <form onSubmit={submit}>
        <input
          aria-label="New issue"
          placeholder="Describe a new issue"
          maxLength={120}
          value={draft}
          onChange={(event) => setDraft(event.target.value)}
        />
        <button className="button">Add</button>
      </form>
      {error && (
        <p className="problem" role="alert">
          Not added. {error.message}
        </p>
      )}
    </>
  )
}
