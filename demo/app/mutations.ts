// The worker runs these. A tab imports them too, so that its own edit shows in the same tick.
import { defineMutation, type DefinedMutationContext } from 'tabquery'
import type { Issue, IssuePage } from '../types.js'
import { request, statusOf, userOf } from './api.js'

/** The idempotency keys of this worker's writes, whose news from the stream needs no refetch. */
export const ownWrites = new Set<string | undefined>()

function write(method: string, path: string, body: object, context: DefinedMutationContext) {
  const { idempotencyKey, signal } = context
  ownWrites.add(idempotencyKey)
  return request<Issue>(path, { method, body, user: userOf(context), idempotencyKey, signal })
}

const queued = {
  durable: true,
  waitForEnv: ['user'],
  pauseOn: (error: Error) => statusOf(error) === 401,
  // One scope, so that the writes of all tabs reach the server in order.
  scope: { id: 'issues' },
}

/** A new issue has an id below zero until the server gives it one. */
export const draftId = () => -1 - Math.random()

export const addIssue = defineMutation({
  ...queued,
  mutationKey: ['add'],
  mutationFn: ({ title }: Pick<Issue, 'id' | 'title'>, context) =>
    write('POST', 'issues', { title }, context),
  invalidates: [['issues']],
  optimistic: (draft) => [
    {
      queryKey: ['issues', { page: 1, search: '' }],
      update: (page: IssuePage): IssuePage => ({
        ...page,
        issues: [{ ...draft, description: '', label: 'new', isClosed: false }, ...page.issues],
        total: page.total + 1,
      }),
    },
  ],
})

export const renameIssue = defineMutation({
  mutationKey: ['rename'],
  mutationFn: ({ id, ...fields }: Pick<Issue, 'id'> & Partial<Issue>, context) =>
    write('PATCH', `issues/${id}`, fields, context),
  scope: { id: 'titles' },
  invalidates: [['issues']],
  // Layers over the issue, and over each page of each search that any tab has loaded.
  optimistic(fields) {
    const edit = (issue: Issue) => (issue.id === fields.id ? { ...issue, ...fields } : issue)
    return [
      { queryKey: ['issue', fields.id], update: edit },
      {
        queryKey: ['issues'],
        update: (page: IssuePage) => ({ ...page, issues: page.issues.map(edit) }),
      },
    ]
  },
})

export const closeIssue = renameIssue.extend({ ...queued, mutationKey: ['close'] })
