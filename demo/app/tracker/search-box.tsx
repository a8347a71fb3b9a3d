import { useEffect, useState } from 'react'
import { goTo, useRoute } from './route.js'

const TYPING_PAUSE_MS = 250

export function SearchBox() {
  const { search } = useRoute()
  /** What is typed, until it is in the route. */
  const [draft, setDraft] = useState<string>()
  if (draft === search) setDraft(undefined)

  useEffect(() => {
    if (draft === undefined) return
    const timer = setTimeout(() => goTo({ search: draft, page: 1 }), TYPING_PAUSE_MS)
    return () => clearTimeout(timer)
  }, [draft])

  return (
    <input
      type="search"
      aria-label="Search issues"
      placeholder="Search"
      maxLength={120}
      value={draft ?? search}
      onChange={(event) => setDraft(event.target.value)}
    />
  )
}
