import { button, element } from './dom.js'
import type { View } from './view.js'

/** A tab list, worked with the arrow keys, and the view that it has chosen. */
export class ViewSwitcher {
  readonly list: HTMLElement
  readonly body = element('div', { role: 'tabpanel' })
  readonly #views: View[]
  readonly #buttons: HTMLElement[]
  #index = 0

  constructor(views: View[], onChange: () => void) {
    const choose = (index: number): void => {
      this.#select(index)
      this.focus()
      onChange()
    }
    this.#views = views
    this.#buttons = views.map(({ name }, at) => button(name, () => choose(at), { role: 'tab' }))
    this.list = element('div', { role: 'tablist', 'aria-label': 'Views' }, ...this.#buttons)
    this.list.addEventListener('keydown', (event) => {
      const at = this.#index
      const target = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key]
      if (target === undefined) return
      event.preventDefault()
      choose((target + views.length) % views.length)
    })
    this.#select(0)
  }

  get current(): View {
    return this.#views[this.#index]!
  }

  focus(): void {
    this.#buttons[this.#index]!.focus()
  }

  #select(index: number): void {
    this.#index = index
    for (const [at, tab] of this.#buttons.entries()) {
      tab.setAttribute('aria-selected', String(at === index))
      tab.tabIndex = at === index ? 0 : -1
    }
    this.body.setAttribute('aria-label', this.current.name)
    this.body.replaceChildren(this.current.node)
  }
}
