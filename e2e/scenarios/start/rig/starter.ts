import { dehydrate, QueryClient } from '../../../../client/index.js'
import { setups } from '../../sharing/rig/setups.js'
import { createSite, KEY } from '../../sharing/rig/site.js'
import { LinkCode } from './link-code.js'

export const [[, LIVE]] = setups({ share: 'everything', functions: 'closures', isStored: false })
export const [[, REQUESTS]] = setups({ share: 'requests', functions: 'closures', isStored: false })

export function snapshot(data: unknown, { isInvalidated = false, updatedAt = Date.now() } = {}) {
  const rendered = new QueryClient()
  rendered.setQueryData(KEY, data, { updatedAt })
  if (isInvalidated) void rendered.invalidateQueries()
  return dehydrate(rendered)
}

/**
 * Opens B, the tab under test, whose calls come `'before'` or `'after'` its join. With `isAlone` it
 * is the first tab. With `isLate` it has given up waiting for the link's code.
 */
export const starter =
  (when: string) =>
  async (setup = LIVE, { isAlone = false, isLate = false, serve = {} } = {}) => {
    const site = createSite(setup, serve)
    const a = isAlone ? undefined! : site.open()
    await site.run()
    const code = new LinkCode()
    const join = (ms?: number) => (code.arrive(), site.run(ms))
    const b = site.open({ linkCode: code.load })
    await (when === 'after' ? join() : site.run(isLate ? 5000 : 10))
    return { ...site, a, b, join }
  }
