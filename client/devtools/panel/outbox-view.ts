import { describeKey } from '../../../shared/keys.js'
import type { OutboxEntry } from '../../../shared/outbox.js'
import { formatAge, summarize } from './format.js'
import { Table } from './table.js'
import type { Panel, View } from './view.js'

const MAX_ROWS = 200
const TONES = {
  waiting: 'quiet',
  sending: 'busy',
  paused: 'bad',
  failed: 'bad',
  overtaken: 'bad',
} as const

function stateOf({ status, isPaused, isOvertaken }: OutboxEntry): keyof typeof TONES {
  if (isPaused) return 'paused'
  return status === 'failed' && isOvertaken ? 'overtaken' : status
}

/** A retry also ends a pause or a backoff. That of an overtaken entry may undo a later write. */
function retryLabel({ status, error, isOvertaken }: OutboxEntry): string {
  if (status === 'sending' || (status === 'waiting' && !error)) return ''
  return isOvertaken ? 'Retry anyway' : 'Retry'
}

export function outboxView({ client, act }: Panel): View {
  const outbox = client.getOutbox()
  const table = new Table<OutboxEntry>('Outbox', 'No durable mutation is waiting.', [
    {
      name: 'Mutation',
      kind: 'key',
      text: ({ mutationKey, variables }) => `${describeKey(mutationKey)} ${summarize(variables)}`,
      problem: ({ error }) => summarize(error ?? undefined),
    },
    { name: 'State', text: stateOf, tone: (entry) => TONES[stateOf(entry)] },
    { name: 'Age', kind: 'extra', text: ({ queuedAt }) => formatAge(queuedAt) },
    { name: 'Scope', kind: 'extra', text: ({ scope = '' }) => scope },
    { name: 'Failures', kind: 'extra', text: ({ failureCount }) => String(failureCount) },
    {
      name: 'Retry',
      kind: 'action',
      text: retryLabel,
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
