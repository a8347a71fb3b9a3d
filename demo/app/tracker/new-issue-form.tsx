import { goTo } from './route.js'
import { useDurableWrite } from './use-outbox.js'

export function NewIssueForm() {
  const add = useDurableWrite('add')

  function submit(fields: FormData): void {
    const title = String(fields.get('title')).trim()
    if (!title) return
    add({ title })
    goTo({ page: 1, search: '' })
  }

  return (
    <form action={submit}>
      <input
        name="title"
        aria-label="New issue"
        placeholder="Describe a new issue"
        maxLength={120}
        autoComplete="off"
      />
      <button className="button">Add</button>
    </form>
  )
}
