/**
 * A short name for the line of code that is `depth` calls above the one that made `error`. It is
 * the same in every tab of one build.
 */
export function callSite({ stack = '' }: Error, depth: number): string {
  // A dev server adds a query string that changes, such as the time of an edit.
  const frame = stack.match(/[^\s(@]+:\d+:\d+/g)?.[depth]?.replace(/\?[^:]*/, '') ?? ''
  let hash = 0
  for (const character of frame) hash = (Math.imul(hash, 31) + character.charCodeAt(0)) >>> 0
  return hash.toString(36)
}
