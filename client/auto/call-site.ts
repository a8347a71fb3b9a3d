import type { Settings } from './settings.js'

/** A place in the code, by short hashes that are the same in every tab of one build. */
export interface CallSite {
  id: string
  /** As `id`, but it stays the same through a hot update. */
  role: string
}

/** The place that is `depth` calls above the one that made `error`. */
export function callSite({ stack = '' }: Error, depth: number, { devServer }: Settings): CallSite {
  const frame = stack.match(/^.*:\d+:\d+/gm)?.[depth] ?? ''
  // Any edit moves the lines of a bundle and may rename it, so go by the function and the column.
  const id = devServer === 'bundles' ? frame.replace(/https?:\S*:\d+(?=:\d)/, '') : frame
  // An edited module gets a new query string, and its lines may move.
  const role = devServer === 'modules' ? frame.replace(/(\?.*|:\d+:\d+)$/, '') : id
  return { id: hash(id), role: hash(role) }
}

function hash(text: string): string {
  let sum = 0
  for (const character of text) sum = (Math.imul(sum, 31) + character.charCodeAt(0)) >>> 0
  return sum.toString(36)
}
