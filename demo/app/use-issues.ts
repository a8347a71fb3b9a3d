import { useMutation, useQuery, useQueryClient } from 'tabquery/react'
import type { Issue } from '../types.js'

/** `isSaving` lives in the shared cache, so every tab shows an edit that is on its way. */
export type Row = Issue & { isSaving?: boolean }

const queryKey = ['issues']

/** No `queryFn` and no `mutationFn` here: query.worker.ts has them. */
export function useIssues() {
  return useQuery<Row[]>({ queryKey, staleTime: 5 * 60_000 })
}

/** Shows the change at once, in every tab, and takes it back if the server refuses. */
export function useSaveIssue(action: 'add' | 'edit') {
  const client = useQueryClient()
  // An updater runs again if another tab wrote first, so edits to other rows are never lost.
  const update = (change: (rows: Row[]) => Row[]) =>
    client.setQueryData<Row[]>(queryKey, (rows) => rows && change(rows))
  const replace = (id: number, next: Row | undefined) =>
    update((rows) => rows.flatMap((row) => (row.id === id ? (next ?? []) : row)))

  return useMutation<Issue, Error, Issue, { before: Row | undefined }>({
    mutationKey: ['issues', action],
    async onMutate(issue) {
      await client.cancelQueries({ queryKey })
      const before = client.getQueryData<Row[]>(queryKey)?.find(({ id }) => id === issue.id)
      const row = { ...issue, isSaving: true }
      if (action === 'add') update((rows) => [row, ...rows])
      else replace(issue.id, row)
      return { before }
    },
    onSuccess: (saved, { id }) => void replace(id, saved),
    onError: (_error, { id }, undo) => void replace(id, undo?.before),
  })
}
