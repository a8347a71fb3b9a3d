import { useMutation, useQueryClient } from 'tabquery/react'
import type { Issue, IssuePage } from '../../types.js'

/** An optimistic update as any TanStack app writes it. Here every tab sees it, and its rollback. */
export function useRename({ id }: Issue) {
  const client = useQueryClient()

  function showTitle(title: string): void {
    const rename = (issue: Issue) => (issue.id === id ? { ...issue, title } : issue)
    client.setQueryData<Issue>(['issue', id], (issue) => issue && rename(issue))
    // This also reaches the pages that only other tabs have open.
    client.setQueriesData<IssuePage>(
      { queryKey: ['issues'] },
      (page) => page && { ...page, issues: page.issues.map(rename) },
    )
  }

  return useMutation<Issue, Error, Pick<Issue, 'id' | 'title'>, string | undefined>({
    mutationKey: ['rename'],
    async onMutate({ title }) {
      await client.cancelQueries({ queryKey: ['issue', id] })
      const before = client.getQueryData<Issue>(['issue', id])?.title
      showTitle(title)
      return before
    },
    onError: (_error, _variables, before) => void (before && showTitle(before)),
  })
}
