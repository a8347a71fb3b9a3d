import { describeKey } from '../../../shared/keys.js'
import type { OutboxEntry } from '../../../shared/outbox.js'
import { formatAge, summarize } from './format.js'
import { Table } from './table.js'
import type { Panel, View } from './view.js'

const MAX_ROWS = 200
const TONES = { waiting: 'quiet', sending: 'busy', failed: 'bad' } as const

export function outboxView({ client, act }: Panel): View {
  const outbox = client.getOutbox()
  const table = new Table<OutboxEntry>('Outbox', 'No durable mutation is waiting.', [
    {
      name: 'Mutation',
      kind: 'key',
      text: ({ mutationKey, variables }) => `${describeKey(mutationKey)} ${summarize(variables)}`,
      problem: ({ failureCount, error }) => (failureCount ? summarize(error) : ''),
    },
    { name: 'State', text: ({ status }) => status, tone: ({ status }) => TONES[status] },
    { name: 'Age', kind: 'extra', text: ({ queuedAt }) => formatAge(queuedAt) },
    { name: 'Scope', kind: 'extra', text: ({ scope = '' }) => scope },
    { name: 'Failures', kind: 'extra', text: ({ failureCount }) => String(failureCount) },
    {
      name: 'Retry',
      kind: 'action',
      text: ({ status }) => (status === 'failed' ? 'Retry' : ''),
      onClick: ({ id }) => act(() => outbox.retry(id)),
    },
    {
      name: 'Discard',
      kind: 'action',
      text: () => 'Discard',
      onClick: ({ id }) => act(() => outbox.discard(id)),
    },
  ])
  return {
    name: 'Outbox',
    node: table.node,
    show: async () => table.show((await outbox.list()).slice(0, MAX_ROWS), ({ id }) => id),
  }
}
