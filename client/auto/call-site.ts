import type { Settings } from './settings.js'

/** A place in the code. */
export interface CallSite {
  /** A short hash, which is the same in every tab of one build, and after a hot update. */
  id: string
  /** Differs for each hot update that runs the module again, if the dev server shows that. */
  run: string
}

/** The place that is `depth` calls above the one that made `error`. */
export function callSite({ stack = '' }: Error, depth: number, { devServer }: Settings): CallSite {
  const frame = stack.match(/^.*:\d+:\d+/gm)?.[depth] ?? ''
  // An edit moves lines, and changes a module's query string or a bundle's name. The function's
  // name and the column stay.
  const unstable = devServer === 'modules' ? /(\?\S*)?:\d+(?=:\d+$)/ : /https?:\S*:\d+(?=:\d)/
  let hash = 0
  for (const character of devServer ? frame.replace(unstable, '') : frame) {
    hash = (Math.imul(hash, 31) + character.charCodeAt(0)) >>> 0
  }
  return { id: hash.toString(36), run: /\?[^:]*/.exec(frame)?.[0] ?? '' }
}
