import type { Attempt } from './policy.js'

export type PageDirection = 'forward' | 'backward'

/** The data of an infinite query. */
export interface InfiniteData<TData, TPageParam = unknown> {
  /** What the function returned for each page, in order. */
  pages: TData[]
  /** The param that each page was loaded with, in the same order. */
  pageParams: TPageParam[]
}

export interface PageRequest {
  pageParam: unknown
  direction: PageDirection
}

type Pages = InfiniteData<unknown>

export interface PagingOptions {
  /** The `pageParam` of the first page to load. */
  initialPageParam?: unknown
  /** Gives the param of the page after the last, or `null` or `undefined` if there is none. */
  getNextPageParam?(page: unknown, pages: unknown[], param: unknown, params: unknown[]): unknown
  /** Gives the param of the page before the first, or `null` or `undefined` if there is none. */
  getPreviousPageParam?(page: unknown, pages: unknown[], param: unknown, params: unknown[]): unknown
  /** How many pages to keep. A new one then pushes out the one at the other end. */
  maxPages?: number
  /** How many pages to load. By default as many as are cached, or one. */
  pages?: number
  /** For a fetch that stops at the first unchanged page, which only a worker asks for. */
  isSamePage?(page: unknown, cached: unknown): boolean
}

const NO_PAGES: Pages = { pages: [], pageParams: [] }

/** The param of the page beyond one end of `data`. `null` or `undefined` if there is none. */
export function paramBeyond(
  options: PagingOptions,
  data: Pages | undefined,
  direction: PageDirection,
): unknown {
  if (!data?.pages.length) return undefined
  const { pages, pageParams } = data
  const at = direction === 'forward' ? pages.length - 1 : 0
  const name = direction === 'forward' ? 'getNextPageParam' : 'getPreviousPageParam'
  return options[name]?.(pages[at], pages, pageParams[at], pageParams)
}

export function pageCount(data: unknown): number {
  const { pages, pageParams } = (data ?? {}) as Partial<Pages>
  return Array.isArray(pages) && Array.isArray(pageParams) ? pages.length : 0
}

/** The hash under which one page of a query is shared. No hash of a key has a line break. */
export function pageHash(queryHash: string, page: string): string {
  return `${queryHash}\n${page}`
}

export function queryHashOf(hash: string): string {
  const end = hash.indexOf('\n')
  return end < 0 ? hash : hash.slice(0, end)
}

/** Loads the pages of one infinite query, in a tab or in the worker. */
export class Pager {
  /** How far the last attempt came, so that its retry does not load those pages again. */
  #interrupted: { retry: number; loaded: Pages; count: number; cached: Pages } | undefined

  async load(
    attempt: Attempt,
    options: PagingOptions,
    current: unknown,
    loadPage: (request: PageRequest) => unknown,
  ): Promise<Pages> {
    const resumed =
      this.#interrupted?.retry === attempt.failureCount ? this.#interrupted : undefined
    this.#interrupted = undefined
    const cached = resumed?.cached ?? { ...NO_PAGES, ...(current as Pages | undefined) }
    let { loaded = NO_PAGES, count = 0 } = resumed ?? {}

    const extend = async (data: Pages, request: PageRequest): Promise<Pages> =>
      addPage(data, await loadPage(request), request, options.maxPages)

    try {
      const direction = attempt.fetchMeta?.fetchMore?.direction
      if (direction && cached.pages.length > 0) {
        const pageParam = paramBeyond(options, cached, direction)
        return pageParam == null ? cached : await extend(cached, { pageParam, direction })
      }
      const { untilUnchanged, keepsPages } = attempt.fetchMeta ?? {}
      const { pages: asked = untilUnchanged ? 1 : cached.pages.length } = options
      const wanted = keepsPages ? Math.max(asked, cached.pages.length) : asked
      // One after the other, from the first: a page's old cursor may no longer be valid.
      for (; count === 0 || count < wanted; count++) {
        const pageParam =
          count === 0
            ? (cached.pageParams[0] ?? options.initialPageParam)
            : // A prefetch need not say how to page, and must not cut short another tab's list.
              options.getNextPageParam
              ? paramBeyond(options, loaded, 'forward')
              : cached.pageParams[count]
        if (count > 0 && (pageParam == null || !attempt.isLive())) break
        loaded = await extend(loaded, { pageParam, direction: 'forward' })
        const mayStop = untilUnchanged && count + 1 >= asked && asked <= cached.pages.length
        if (mayStop && options.isSamePage?.(loaded.pages[count], cached.pages[count])) {
          return {
            pages: [...loaded.pages, ...cached.pages.slice(count + 1)],
            pageParams: [...loaded.pageParams, ...cached.pageParams.slice(count + 1)],
          }
        }
      }
      return loaded
    } catch (error) {
      if (attempt.isLive()) {
        this.#interrupted = { retry: attempt.failureCount + 1, loaded, count, cached }
      }
      throw error
    }
  }
}

/** Past `maxPages`, a page drops off the other end. */
export function addPage(data: Pages, page: unknown, request: PageRequest, maxPages = 0): Pages {
  const add = (items: unknown[], item: unknown): unknown[] => {
    const dropped = maxPages > 0 ? Math.max(items.length + 1 - maxPages, 0) : 0
    return request.direction === 'forward'
      ? [...items.slice(dropped), item]
      : [item, ...items.slice(0, items.length - dropped)]
  }
  return { pages: add(data.pages, page), pageParams: add(data.pageParams, request.pageParam) }
}
