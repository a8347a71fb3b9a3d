/** Helpers that keep one tab's paging from moving another tab's place in an infinite query. */
import { addPage, pageCount, type InfiniteData } from '../../shared/engine/pages.js'
import { isEqual } from '../../shared/patch/equal.js'
import type { SharedFetch } from './shared-fetch.js'

type Pages = InfiniteData<unknown>

/** Puts the page that a fetch has added onto `current`, which was written while it ran. */
export function addFetchedPage(fetch: SharedFetch, result: unknown, current: unknown): unknown {
  const direction = fetch.fetchMeta?.fetchMore?.direction
  if (!direction || pageCount(result) === 0 || pageCount(current) === 0) return result
  const end = direction === 'forward' ? -1 : 0
  const { pages, pageParams } = result as Pages
  const pageParam = pageParams.at(end)
  const isAdded = (data: unknown): boolean =>
    pageCount(data) > 0 && isEqual((data as Pages).pageParams.at(end), pageParam)
  if (isAdded(current) || isAdded(fetch.stateAtStart.data)) return current
  // Drop the page if the list was cut or replaced meanwhile, since it is no longer adjacent.
  const { pageParams: before = [] } = (fetch.stateAtStart.data ?? {}) as Partial<Pages>
  if (!isEqual(before.at(end), (current as Pages).pageParams.at(end))) return current
  const maxPages = pages.length > before.length ? 0 : pages.length
  return addPage(current as Pages, pages.at(end), { pageParam, direction }, maxPages)
}

/**
 * If `written` is a rollback to `snapshot`, appends the pages that another tab has loaded since.
 * Otherwise returns `written` unchanged.
 */
export function keepingLaterPages(written: unknown, snapshot: unknown, current: unknown): unknown {
  const count = pageCount(written)
  if (count === 0 || count >= pageCount(current) || !isEqual(written, snapshot)) return written
  const { pages, pageParams } = current as Pages
  if (!isEqual(pageParams.slice(0, count), (written as Pages).pageParams)) return written
  return { pages: [...(written as Pages).pages, ...pages.slice(count)], pageParams }
}

/** Whether adding a page has dropped one at the other end. */
export function hasSlid(before: unknown, after: unknown): boolean {
  if (pageCount(before) === 0 || pageCount(after) === 0) return false
  const grew = pageCount(after) > pageCount(before)
  return !grew && !isEqual((before as Pages).pageParams, (after as Pages).pageParams)
}

/** Whether the list has pages, but no longer the one for `pageParam`. */
export function lacksPage(data: unknown, pageParam: unknown): boolean {
  const isIt = (param: unknown): boolean => param == null || isEqual(param, pageParam)
  return pageCount(data) > 0 && !(data as Pages).pageParams.some(isIt)
}

/** Whether a reader of `list` would lose pages if `seed` took its place. */
export function cutsShort(seed: unknown, list: unknown): boolean {
  if (pageCount(list) === 0 || pageCount(seed) === 0) return false
  return pageCount(seed) < pageCount(list) || lacksPage(seed, (list as Pages).pageParams[0])
}

export function startsWithPages(list: unknown, start: unknown): boolean {
  return (start as Pages).pages.every((page, at) => isEqual(page, (list as Pages).pages[at]))
}

/** Whether a refetch has kept the last page as it was, and so may not have loaded it. */
export function keepsLastPage(before: unknown, after: unknown): boolean {
  const count = pageCount(before)
  const lastOf = (data: unknown): unknown => (data as Pages).pages.at(-1)
  return count > 0 && count === pageCount(after) && isEqual(lastOf(before), lastOf(after))
}
