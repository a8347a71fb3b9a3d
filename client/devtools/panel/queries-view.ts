import type {
  InspectedQuery,
  InspectorSnapshot,
  QuerySelection,
} from '../../../shared/inspection.js'
import { button, element, setText } from './dom.js'
import { clip, formatAge, formatCount } from './format.js'
import { QueryDetail } from './query-detail.js'
import { Table, type Tone } from './table.js'
import { tabName, type Panel, type View } from './view.js'

const PAGE_SIZE = 50
const FILTERS: Record<string, QuerySelection> = {
  All: {},
  Active: { type: 'active' },
  Inactive: { type: 'inactive' },
  Fetching: { fetchStatus: 'fetching' },
  Paused: { fetchStatus: 'paused' },
  Stale: { stale: true },
  Failed: { status: 'error' },
}

/** The worker searches and pages, so the size of the cache costs this thread nothing. */
export function queriesView(panel: Panel): View {
  const search = element('input', {
    type: 'search',
    placeholder: 'Search keys',
    'aria-label': 'Search keys',
  })
  const options = Object.keys(FILTERS).map((name) => element('option', {}, name))
  const filter = element('select', { 'aria-label': 'Show' }, ...options)
  const range = element('output', { 'aria-label': 'Range', 'aria-live': 'off' })
  const detail = new QueryDetail(panel)
  let offset = 0
  let latest: InspectorSnapshot

  const turnTo = (next: number): void => {
    if (next < 0 || (next > 0 && next >= latest.total)) return
    offset = next
    panel.refresh()
  }
  for (const control of [search, filter]) control.addEventListener('input', () => turnTo(0))
  const previous = button('‹', () => turnTo(offset - PAGE_SIZE), { 'aria-label': 'Previous page' })
  const next = button('›', () => turnTo(offset + PAGE_SIZE), { 'aria-label': 'Next page' })

  const table = new Table<InspectedQuery>('Queries', 'No queries to show.', [
    {
      name: 'Key',
      kind: 'key',
      text: ({ queryHash }) => clip(queryHash),
      onClick: (query) => detail.toggle(query),
    },
    { name: 'State', text: (query) => stateOf(query)[0], tone: (query) => stateOf(query)[1] },
    {
      name: 'Age',
      text: ({ state }) => (state.dataUpdatedAt ? formatAge(state.dataUpdatedAt) : ''),
    },
    { name: 'Observers', kind: 'extra', text: (query) => observersOf(query, latest) },
    { name: 'Runs in', kind: 'extra', text: placeOf },
  ])
  const tools = element('div', { class: 'tools' }, search, filter, range, previous, next)
  const list = element('div', { class: 'list' }, tools, table.node)

  return {
    name: 'Queries',
    node: element('div', { class: 'split' }, list, detail.node),
    selection: () => ({ ...FILTERS[filter.value], search: search.value, offset, limit: PAGE_SIZE }),
    async show(snapshot) {
      const { queries, total } = (latest = snapshot)
      if (offset > 0 && offset >= total) return turnTo(0)
      setText(range, describeRange(offset, snapshot))
      previous.hidden = next.hidden = total <= PAGE_SIZE
      previous.setAttribute('aria-disabled', String(offset === 0))
      next.setAttribute('aria-disabled', String(offset + PAGE_SIZE >= total))
      table.show(queries, ({ queryHash }) => queryHash, detail.queryHash)
      const wasDetailHidden = detail.node.hidden
      await detail.show(queries, (query) => [
        stateOf(query)[0],
        `Runs in: ${placeOf(query)}`,
        `Observers: ${observersOf(query, snapshot)}`,
      ])
      // On a phone the detail takes half of the list's height.
      if (wasDetailHidden) table.revealCurrent()
    },
  }
}

function describeRange(offset: number, { queries, total }: InspectorSnapshot): string {
  const rowCount = new Set(queries.map(({ queryHash }) => queryHash)).size
  if (total <= PAGE_SIZE) return rowCount === 1 ? '1 query' : `${rowCount} queries`
  return `${formatCount(offset + 1)}–${formatCount(offset + queries.length)} of ${formatCount(total)}`
}

function stateOf({ state, isStale, observers }: InspectedQuery): [string, Tone] {
  if (state.fetchStatus === 'paused') return ['paused', 'busy']
  if (state.fetchStatus === 'fetching') {
    return [state.fetchFailureCount > 0 ? 'retrying' : 'fetching', 'busy']
  }
  if (state.status === 'error') return ['error', 'bad']
  if (state.status === 'pending') return ['empty', 'quiet']
  if (isStale) return ['stale', 'quiet']
  // Without an observer there is no `staleTime` to judge it by.
  return Object.values(observers).some(Boolean) ? ['fresh', 'good'] : ['inactive', 'quiet']
}

function observersOf({ observers }: InspectedQuery, snapshot: InspectorSnapshot): string {
  const observing = snapshot.tabs.filter(({ id }) => observers[id])
  return (
    observing.map(({ id }) => `${tabName(snapshot, id)} ×${observers[id]}`).join(', ') || 'none'
  )
}

function placeOf({ runsIn, isShared }: InspectedQuery): string {
  return `${runsIn ?? 'no function'}${isShared ? '' : ', not shared'}`
}
