import { Refusal } from './http.js'

/** @typedef {import('../types.js').Issue} Issue */

const MAX_TITLE_LENGTH = 120

/** The tracker's data, in memory and newest first. */
export class Issues {
  /** @type {Issue[]} */
  all = [
    { id: 6, title: 'Search ignores accented letters', label: 'bug', isClosed: false },
    { id: 5, title: 'Export a board as CSV', label: 'feature', isClosed: false },
    { id: 4, title: 'Due dates slip a day in Auckland', label: 'bug', isClosed: false },
    { id: 3, title: 'Explain the webhook retry rules', label: 'docs', isClosed: true },
    { id: 2, title: 'Keyboard shortcut to assign to me', label: 'feature', isClosed: false },
    { id: 1, title: 'Every tab fetches the same data', label: 'bug', isClosed: true },
  ]

  /** @param {Record<string, unknown>} fields */
  add({ title }) {
    if (typeof title !== 'string' || !title.trim() || title.length > MAX_TITLE_LENGTH) {
      throw new Refusal(400, `A title needs 1 to ${MAX_TITLE_LENGTH} characters.`)
    }
    /** @type {Issue} */
    const issue = { id: this.all.length + 1, title: title.trim(), label: 'new', isClosed: false }
    this.all.unshift(issue)
    return issue
  }

  /**
   * @param {number} id
   * @param {Record<string, unknown>} fields
   */
  edit(id, { isClosed }) {
    const issue = this.all.find((candidate) => candidate.id === id)
    if (!issue) throw new Refusal(404, `There is no issue #${id}.`)
    if (typeof isClosed !== 'boolean') throw new Refusal(400, 'isClosed must be true or false.')
    return Object.assign(issue, { isClosed })
  }
}
