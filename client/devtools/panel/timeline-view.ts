import type { InspectorEvent } from '../../../shared/inspection.js'
import { clip, formatDuration, summarize } from './format.js'
import { Table, type Tone } from './table.js'
import type { View } from './view.js'

const TONES: Record<InspectorEvent['type'], Tone> = {
  fetch: 'quiet',
  continue: 'quiet',
  cancel: 'quiet',
  pause: 'busy',
  retry: 'busy',
  success: 'good',
  error: 'bad',
}

export function timelineView(): View {
  const table = new Table<InspectorEvent>('Timeline', 'Nothing has been fetched yet.', [
    { name: 'Time', kind: 'extra', text: ({ at }) => new Date(at).toTimeString().slice(0, 8) },
    { name: 'Event', text: ({ type }) => type, tone: ({ type }) => TONES[type] },
    {
      name: 'After',
      text: ({ type, elapsedMs }) => (type === 'fetch' ? '' : formatDuration(elapsedMs)),
    },
    {
      name: 'Key',
      kind: 'key',
      text: ({ queryHash }) => clip(queryHash),
      problem: ({ error }) => summarize(error),
    },
  ])
  return {
    name: 'Timeline',
    node: table.node,
    show: ({ events }) => table.show([...events].reverse(), (_event, index) => String(index)),
  }
}
