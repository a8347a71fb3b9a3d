import { button, element, setText } from './dom.js'

export type Tone = 'good' | 'bad' | 'busy' | 'quiet'

export interface Column<TRow> {
  name: string
  text(row: TRow): string
  tone?(row: TRow): Tone | undefined
  /** What went wrong, on a line below the text. */
  problem?(row: TRow): string
  /** A `key` takes the spare width. An `extra` is left out on a phone. An `action` shows no head. */
  kind?: 'key' | 'extra' | 'action'
  /** Makes the cell a button. */
  onClick?(row: TRow): void
}

interface Line<TRow> {
  row: TRow
  node: HTMLElement
  cells: { content: HTMLElement; problem: HTMLElement }[]
}

/** Keeps each row's elements from one update to the next, and with them the keyboard's focus. */
export class Table<TRow> {
  readonly node: HTMLElement
  readonly #columns: Column<TRow>[]
  readonly #body = element('tbody')
  readonly #empty: HTMLElement
  #lines = new Map<string, Line<TRow>>()

  constructor(name: string, emptyText: string, columns: Column<TRow>[]) {
    this.#columns = columns
    this.#empty = element('p', { class: 'empty' }, emptyText)
    const heads = columns.map(({ name, kind = '' }) => element('th', { class: kind }, name))
    const head = element('thead', {}, element('tr', {}, ...heads))
    const table = element('table', { 'aria-label': name }, head, this.#body)
    this.node = element('div', { class: 'scroll', tabindex: '0' }, table, this.#empty)
  }

  show(rows: TRow[], idOf: (row: TRow, index: number) => string, currentId?: string): void {
    const lines = new Map<string, Line<TRow>>()
    for (const [index, row] of rows.entries()) {
      const id = idOf(row, index)
      lines.set(id, Object.assign(this.#lines.get(id) ?? this.#createConnector(row), { row }))
    }
    for (const [id, { node }] of this.#lines) if (!lines.has(id)) node.remove()
    this.#lines = lines
    let next = this.#body.firstChild
    for (const [id, line] of lines) {
      if (line.node === next) next = next.nextSibling
      else this.#body.insertBefore(line.node, next)
      line.node.setAttribute('aria-current', String(id === currentId))
      this.#fill(line)
    }
    this.#empty.hidden = rows.length > 0
  }

  revealCurrent(): void {
    this.#body.querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' })
  }

  #createConnector(row: TRow): Line<TRow> {
    const line: Line<TRow> = { row, node: element('tr'), cells: [] }
    for (const { kind = '', onClick } of this.#columns) {
      const content = onClick ? button('', () => onClick(line.row)) : element('span')
      const problem = element('div', { class: 'bad' })
      line.cells.push({ content, problem })
      line.node.append(element('td', { class: kind }, content, problem))
    }
    return line
  }

  #fill({ row, cells }: Line<TRow>): void {
    for (const [index, column] of this.#columns.entries()) {
      const { content, problem } = cells[index]!
      const text = column.text(row)
      setText(content, text)
      content.className = column.tone?.(row) ?? ''
      content.hidden = text === ''
      setText(problem, column.problem?.(row) ?? '')
    }
  }
}
