import { Refusal } from './http.js'
import { seedIssues, TEAMMATES } from './seed.js'

/** @typedef {import('../types.js').Issue} Issue */
/** @typedef {import('../types.js').Activity} Activity */

const MAX_TITLE_LENGTH = 120
const PAGE_SIZE = 8
const FEED_PAGE_SIZE = 15
const HOUR_MS = 3_600_000

/** One user's issues and their history, in memory and newest first. */
export class Tracker {
  #user
  #issues
  #onChange
  /** @type {Activity[]} */
  #feed = []
  /** @type {Map<string, Issue>} */
  #answers = new Map()

  /**
   * @param {string} user
   * @param {(change: import('../types.js').Change) => void} onChange
   */
  constructor(user, onChange) {
    this.#user = user
    this.#onChange = onChange
    this.#issues = seedIssues(user)
    for (const issue of this.#issues.toReversed()) {
      const at = Date.now() - (this.#issues.length - issue.id + 1) * HOUR_MS
      this.#log(issue, 'opened', this.#teammate(), at)
      if (issue.isClosed) this.#log(issue, 'closed', this.#teammate(), at + HOUR_MS / 2)
    }
  }

  /**
   * @param {number} page
   * @param {string} search
   * @returns {import('../types.js').IssuePage}
   */
  list(page, search) {
    const text = search.trim().toLowerCase()
    const matches = this.#issues.filter(({ title }) => title.toLowerCase().includes(text))
    return {
      issues: matches.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE),
      total: matches.length,
      pageCount: Math.max(1, Math.ceil(matches.length / PAGE_SIZE)),
    }
  }

  /**
   * @param {number} before
   * @returns {import('../types.js').FeedPage}
   */
  feed(before) {
    const older = this.#feed.filter(({ id }) => id < before)
    const activities = older.slice(0, FEED_PAGE_SIZE)
    return {
      activities,
      next: older.length > FEED_PAGE_SIZE ? (activities.at(-1)?.id ?? null) : null,
    }
  }

  /** @param {number} id */
  get(id) {
    const issue = this.#issues.find((candidate) => candidate.id === id)
    if (!issue) throw new Refusal(404, `There is no issue #${id}.`)
    return issue
  }

  /**
   * @param {Record<string, unknown>} fields
   * @param {string | undefined} key
   */
  add({ title }, key) {
    return this.#once(key, () => {
      /** @type {Issue} */
      const issue = {
        id: this.#issues.length + 1,
        title: checkTitle(title),
        description: '',
        label: 'new',
        isClosed: false,
      }
      this.#issues.unshift(issue)
      return this.#announce(issue, 'opened', 'You', key)
    })
  }

  /**
   * @param {number} id
   * @param {Record<string, unknown>} fields
   * @param {string | undefined} key
   */
  edit(id, { title, isClosed }, key) {
    return this.#once(key, () => {
      const issue = this.get(id)
      if (title !== undefined) {
        issue.title = checkTitle(title)
        return this.#announce(issue, 'renamed', 'You', key)
      }
      if (typeof isClosed !== 'boolean') throw new Refusal(400, 'isClosed must be true or false.')
      issue.isClosed = isClosed
      return this.#announce(issue, isClosed ? 'closed' : 'reopened', 'You', key)
    })
  }

  /** Closes or reopens the newest issue, as somebody at another computer would. */
  letTeammateAct() {
    const issue = this.get(this.#issues.length)
    issue.isClosed = !issue.isClosed
    return this.#announce(issue, issue.isClosed ? 'closed' : 'reopened', this.#teammate())
  }

  /**
   * A write that is sent again gets its first answer, and is not applied twice.
   * @param {string | undefined} key
   * @param {() => Issue} write
   */
  #once(key, write) {
    if (key === undefined) return write()
    const answer = this.#answers.get(key) ?? { ...write() }
    this.#answers.set(key, answer)
    return answer
  }

  /**
   * @param {Issue} issue
   * @param {Activity['action']} action
   * @param {string} actor
   * @param {string} [idempotencyKey]
   */
  #announce(issue, action, actor, idempotencyKey) {
    const activity = this.#log(issue, action, actor, Date.now())
    this.#onChange({ user: this.#user, issue, activity, idempotencyKey })
    return issue
  }

  /**
   * @param {Issue} issue
   * @param {Activity['action']} action
   * @param {string} actor
   * @param {number} at
   */
  #log({ id: issueId, title }, action, actor, at) {
    const activity = { id: this.#feed.length + 1, actor, action, issueId, title, at }
    this.#feed.unshift(activity)
    return activity
  }

  #teammate() {
    return String(TEAMMATES[this.#feed.length % TEAMMATES.length])
  }
}

/** @param {unknown} title */
function checkTitle(title) {
  if (typeof title !== 'string' || !title.trim() || title.length > MAX_TITLE_LENGTH) {
    throw new Refusal(400, `A title needs 1 to ${MAX_TITLE_LENGTH} characters.`)
  }
  return title.trim()
}
