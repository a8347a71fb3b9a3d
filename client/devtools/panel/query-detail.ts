import type { InspectedQuery } from '../../../shared/inspection.js'
import type { QueryFilters } from '../../core/types/filters.js'
import { inspect } from '../inspector.js'
import { button, element, setText } from './dom.js'
import { clip, formatValue } from './format.js'
import type { Panel } from './view.js'

/** The chosen query, with its data and what can be done to it. */
export class QueryDetail {
  readonly node: HTMLElement
  readonly #panel: Panel
  readonly #key = element('h3')
  readonly #facts = element('p')
  readonly #error = element('pre', { class: 'bad' })
  readonly #data = element('pre')
  readonly #refetch: HTMLElement
  #query: InspectedQuery | undefined
  /** Tells whether the data on show is current, so that it crosses the port only if it changed. */
  #dataVersion: string | undefined

  constructor(panel: Panel) {
    const { client } = (this.#panel = panel)
    const action = (name: string, run: (filters: QueryFilters) => unknown) =>
      button(name, () => panel.act(() => this.#query && run(only(this.#query))))
    this.#refetch = action('Refetch', (filters) => client.refetchQueries(filters))
    const actions = element(
      'div',
      { class: 'tools' },
      this.#refetch,
      action('Invalidate', (filters) => client.invalidateQueries(filters)),
      action('Remove', (filters) => client.removeQueries(filters)),
      button('✕', () => this.#query && this.toggle(this.#query), {
        class: 'close',
        'aria-label': 'Close the query',
      }),
    )
    const parts = [this.#key, this.#facts, this.#error, this.#data]
    const body = element('div', { class: 'scroll', tabindex: '0' }, ...parts)
    this.node = element('aside', { 'aria-label': 'Query', hidden: '' }, actions, body)
  }

  get queryHash(): string | undefined {
    return this.#query?.queryHash
  }

  toggle(query: InspectedQuery): void {
    this.#choose(query.queryHash === this.queryHash ? undefined : query)
    this.#panel.refresh()
  }

  /** It closes when its query is no longer listed. */
  async show(
    listed: InspectedQuery[],
    factsOf: (query: InspectedQuery) => string[],
  ): Promise<void> {
    // A query that has left the shared cache for this tab is listed twice, and its row is the later.
    const query = listed.filter(({ queryHash }) => queryHash === this.queryHash).pop()
    this.node.hidden = !query
    if (!query) return this.#choose(undefined)
    const { queryHash, state, runsIn } = query
    this.#refetch.setAttribute('aria-disabled', String(!runsIn))
    const error = state.error ?? state.fetchFailureReason
    setText(this.#key, clip(queryHash, 2000))
    setText(this.#facts, factsOf(query).join(' · '))
    setText(this.#error, error === null ? '' : formatValue(error, 2000))

    const version = `${state.dataUpdateCount} ${state.dataUpdatedAt}`
    if (version === this.#dataVersion) return
    const data = await inspect(this.#panel.client).getData(queryHash)
    if (queryHash !== this.queryHash) return
    this.#dataVersion = version
    setText(this.#data, data === undefined ? 'No data' : formatValue(data))
  }

  #choose(query: InspectedQuery | undefined): void {
    this.#query = query
    this.#dataVersion = undefined
    setText(this.#data, '')
  }
}

/** Not `exact`, which would hash the key again without its query's `queryKeyHashFn`. */
function only({ queryKey, queryHash }: InspectedQuery): QueryFilters {
  return { queryKey, predicate: (query) => query.queryHash === queryHash }
}
