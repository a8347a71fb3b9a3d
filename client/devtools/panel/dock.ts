import { messageOf } from '../../../shared/errors.js'
import { settle } from '../../../shared/functions.js'
import type { InspectorSnapshot } from '../../../shared/inspection.js'
import type { QueryClient } from '../../core/query-client.js'
import { inspect } from '../inspector.js'
import { button, element, setText } from './dom.js'
import { formatCount } from './format.js'
import { outboxView } from './outbox-view.js'
import { queriesView } from './queries-view.js'
import { tabsView } from './tabs-view.js'
import { timelineView } from './timeline-view.js'
import { ViewSwitcher } from './view-switcher.js'
import type { Panel } from './view.js'

const REFRESH_MS = 500

/** The open panel. It asks for one snapshot at a time, and for none while nobody can see it. */
export class Dock implements Panel {
  readonly node: HTMLElement
  readonly #switcher: ViewSwitcher
  readonly #connection = element('output', { 'aria-label': 'Cache', 'aria-live': 'off' })
  readonly #counters = element('output', { 'aria-label': 'Counters', 'aria-live': 'off' })
  readonly #offline = element('input', { type: 'checkbox' })
  readonly #problem = element('p', { role: 'alert', class: 'problem', hidden: '' })
  #timer: ReturnType<typeof setInterval> | undefined
  #isAsking = false
  /** Counts the user's actions. An answer from before the last one is not shown. */
  #turn = 0

  constructor(
    readonly client: QueryClient,
    onClose: () => void,
  ) {
    const views = [queriesView(this), timelineView(), outboxView(this), tabsView()]
    this.#switcher = new ViewSwitcher(views, this.refresh)
    this.#offline.addEventListener('change', () =>
      this.act(() => inspect(client).simulateOffline(this.#offline.checked)),
    )
    const header = element(
      'header',
      {},
      this.#switcher.list,
      element('label', {}, this.#offline, 'Simulate offline'),
      button('✕', onClose, { 'aria-label': 'Close the inspector' }),
    )
    const footer = element('footer', {}, this.#connection, this.#counters)
    const parts = [header, this.#problem, this.#switcher.body, footer]
    this.node = element('section', { 'aria-label': 'tabquery inspector', hidden: '' }, ...parts)
    this.node.addEventListener('keydown', ({ key }) => key === 'Escape' && onClose())
  }

  open(): void {
    this.node.hidden = false
    this.#timer ??= setInterval(() => document.hidden || this.#update(), REFRESH_MS)
    this.refresh()
  }

  close(): void {
    this.node.hidden = true
    clearInterval(this.#timer)
    this.#timer = undefined
  }

  focus(): void {
    this.#switcher.focus()
  }

  readonly refresh = (): void => {
    this.#turn++
    void this.#update()
  }

  readonly act = (action: () => unknown): void => {
    this.#problem.hidden = true
    settle(action, this.refresh, (error) => this.#report(error))
    this.refresh()
  }

  async #update(): Promise<void> {
    if (this.node.hidden) return
    // Also while the worker does not answer, which is when it matters most.
    const { mode, status, reason, isOutdated } = this.client.getConnection()
    const notes = [mode, status !== 'connected' && status, reason, isOutdated && 'outdated']
    setText(this.#connection, notes.filter(Boolean).join(', '))
    if (this.#isAsking) return

    const turn = this.#turn
    const view = this.#switcher.current
    this.#isAsking = true
    try {
      const snapshot = await inspect(this.client).snapshot(view.selection?.() ?? { limit: 0 })
      if (turn === this.#turn) {
        this.#showSummary(snapshot)
        await this.#keepingFocus(() => view.show(snapshot))
      }
    } catch (error) {
      this.#report(error)
    }
    this.#isAsking = false
    if (turn !== this.#turn) void this.#update()
  }

  /** A row or a button that goes must not take the keyboard's focus out of the panel with it. */
  async #keepingFocus(redraw: () => void | Promise<void>): Promise<void> {
    const focused = this.node.querySelector(':focus')
    await redraw()
    const isLost = focused?.getClientRects().length === 0
    if (isLost && [focused, null].includes(this.node.querySelector(':focus'))) this.focus()
  }

  #showSummary({ tabs, counters, isOfflineSimulated }: InspectorSnapshot): void {
    const { fetches, retries, errors, saved } = counters
    const counts = { Tabs: tabs.length, Fetches: fetches, Retries: retries, Errors: errors }
    const parts = Object.entries({ ...counts, 'Requests\u00a0saved': saved })
    setText(
      this.#counters,
      parts.map(([name, count]) => `${name}\u00a0${formatCount(count)}`).join(' · '),
    )
    this.#offline.checked = isOfflineSimulated
  }

  #report(error: unknown): void {
    setText(this.#problem, messageOf(error))
    this.#problem.hidden = false
  }
}
