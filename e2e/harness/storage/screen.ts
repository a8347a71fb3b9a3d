import type { Note } from '../../site/notes.js'
import { eventually } from '../eventually.js'
import type { Tab } from '../tab.js'

/** All that one page shows of the query `notes`, from its load to its end. */
export class Screen {
  readonly tab: Tab
  /** What every value from here on must have. */
  readonly #owed: Set<string>
  #valuesChecked = 0

  private constructor(tab: Tab, stored: string[]) {
    this.tab = tab
    this.#owed = new Set(stored)
  }

  /** `stored` has the notes that were on disk before the page loaded. */
  static async watch(tab: Tab, stored: string[]): Promise<Screen> {
    const screen = new Screen(tab, stored)
    await tab.observe('notes', { staleTime: 0, retry: true, retryDelay: 50 })
    return screen
  }

  async comesToShow(ids: string[]): Promise<void> {
    const missing = async () => {
      await this.#checkNewValues(false)
      return this.#valuesChecked > 0 ? ids.filter((id) => !this.#owed.has(id)) : 'no data'
    }
    await eventually(missing).toEqual([])
  }

  /** Stops the page's observer, so that no value is left unchecked. */
  async end(): Promise<void> {
    await this.#checkNewValues(true)
  }

  async #checkNewValues(stops: boolean): Promise<void> {
    const values = await this.tab.run(
      (app, { from, stops }) => {
        const { shown, stop } = app.watch('notes')
        if (stops) stop()
        return shown
          .slice(from)
          .map((notes) => (notes as Note[] | undefined)?.map(({ id }) => id).join())
      },
      { from: this.#valuesChecked, stops },
    )
    for (const value of values) {
      const ids = value ? value.split(',') : []
      const unique = new Set(ids)
      const twice = unique.size < ids.length ? ids.filter((id, at) => ids.indexOf(id) < at) : []
      const dropped = [...this.#owed].filter((id) => !unique.has(id))
      const where = `value ${this.#valuesChecked++} of a page that shares ${this.tab.config.share}`
      if (twice.length + dropped.length > 0)
        throw new Error(`In ${where}: ${JSON.stringify({ twice, dropped })}`)
      for (const id of ids) this.#owed.add(id)
    }
  }
}
