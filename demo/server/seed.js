/** @typedef {import('../types.js').Issue} Issue */

/** @type {Record<string, { areas: string[], topics: [Issue['label'], string][] }>} */
const PROJECTS = {
  ada: {
    areas: ['the board', 'the calendar', 'the inbox', 'reports', 'the roadmap'],
    topics: [
      ['bug', 'Search ignores accented letters in'],
      ['feature', 'Export to CSV from'],
      ['bug', 'Due dates slip a day in'],
      ['docs', 'Explain the filters of'],
      ['feature', 'Keyboard shortcuts for'],
      ['bug', 'Every tab refetches'],
      ['feature', 'Saved views for'],
    ],
  },
  grace: {
    areas: ['the parser', 'the linker', 'the optimiser'],
    topics: [
      ['bug', 'A moth is stuck in'],
      ['feature', 'Plain English errors from'],
      ['docs', 'Write the manual of'],
      ['bug', 'A nanosecond goes missing in'],
    ],
  },
}

const DESCRIPTIONS = {
  bug: 'Three customers have reported this since the last release. It happens every time, in a new account too.',
  feature:
    'Asked for in most calls this month. A first version can be small, as long as it works by keyboard.',
  docs: 'Support answers this question every week. One page with an example would do.',
  new: '',
}

export const USERS = Object.keys(PROJECTS)
export const TEAMMATES = ['Linus', 'Margaret', 'Ken']

/**
 * @param {string} user
 * @returns {Issue[]} Newest first.
 */
export function seedIssues(user) {
  const { areas = [], topics = [] } = PROJECTS[user] ?? {}
  const count = areas.length * topics.length
  return Array.from({ length: count }, (_, index) => {
    const [label, topic] = /** @type {(typeof topics)[0]} */ (topics[index % topics.length])
    const title = `${topic} ${areas[index % areas.length]}`
    const description = DESCRIPTIONS[label]
    return { id: count - index, title, description, label, isClosed: index % 4 === 3 }
  })
}
