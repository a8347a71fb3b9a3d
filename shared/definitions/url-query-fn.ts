import { markFinal } from '../engine/final-error.js'
import { evaluate } from '../functions.js'
import { parseRetryAfter } from '../http-errors.js'
import { describeKey, type Key } from '../keys.js'
import { isPlainObject } from '../objects.js'
import type { Env, QueryMeta } from '../register.js'
import { assertBase, urlOfKey } from './key-url.js'

/** What a tab and the worker both give to a query function. */
interface Context {
  /** The key, which spells the URL. */
  queryKey: Key
  /** Aborts the request. */
  signal: AbortSignal
  /** The query's `meta` option. */
  meta?: QueryMeta
  /** The values that tabs have passed to `setEnv`. */
  env?: Env
  /** For an infinite query: the value of the URL's page parameter. */
  pageParam?: unknown
}

/** Its data has the type that the query asks for. Nothing checks the response against that. */
export type UrlQueryFn = <TData = unknown>(context: Context) => Promise<TData>

/** A header whose value is `undefined` is left out. */
type HeaderValues = Record<string, string | undefined>

/** The options of `urlQueryFn`. */
export interface UrlQueryFnOptions {
  /** A full URL, or a path that starts with `/`. By default `/api`. */
  baseUrl?: string | URL
  /** A function is called for each attempt. */
  headers?:
    | HeaderValues
    | ((request: {
        /** The key, which spells the URL. */
        queryKey: Key
        /** The query's `meta` option. */
        meta: QueryMeta | undefined
        /** The values that tabs have passed to `setEnv`. */
        env: Env
      }) => HeaderValues | Promise<HeaderValues>)
  /** Passed on to `fetch`. */
  credentials?: 'include' | 'omit' | 'same-origin'
  /** The URL parameter for an infinite query's page param. By default `page`. */
  pageParamName?: string
}

/** A plain `Error` with more fields, so that it is the same in every tab with no codec. */
export interface HttpError extends Error {
  /** Test this to recognise the error, since it has no class of its own. */
  name: 'HttpError'
  /** The response's status code. */
  status: number
  /** Parsed if it is JSON, `null` if it is empty, and else its text. */
  body: unknown
  /**
   * The seconds that the response's `Retry-After` asks for. By default a retry waits that long, up
   * to a minute unless the mutation is durable.
   */
  retryAfter?: number
}

/**
 * Makes a query function that gets JSON from the URL that the key spells:
 * `['users', 42, 'posts', { page: 2 }]` is `/api/users/42/posts?page=2`.
 */
export function urlQueryFn(options: UrlQueryFnOptions = {}): UrlQueryFn {
  const { credentials, pageParamName = 'page' } = options
  const baseUrl = String(options.baseUrl ?? '/api')
  assertBase(baseUrl)

  return async <TData>({ queryKey, signal, meta, env = {}, pageParam }: Context) => {
    const page = isPlainObject(pageParam) ? pageParam : { [pageParamName]: pageParam }
    const url = urlOfKey(baseUrl, queryKey, page)
    const headers = new Headers({ accept: 'application/json' })
    const given = await evaluate(options.headers, { queryKey, meta, env })
    for (const [name, value] of Object.entries(checkHeaders(given))) {
      if (value !== undefined) headers.set(name, value)
    }
    return (await readJson(await fetch(url, { headers, credentials, signal }), queryKey)) as TData
  }
}

/** A `Headers` has no entries of its own, and would be dropped without a word. */
function checkHeaders(headers: HeaderValues = {}): HeaderValues {
  if (isPlainObject(headers)) return headers
  throw markFinal(new TypeError('The headers of urlQueryFn() must be a plain object.'))
}

async function readJson(response: Response, key: Key): Promise<unknown> {
  const { ok, status, headers } = response
  const text = await response.text()
  let body: unknown = text
  try {
    body = text.trim() === '' ? null : JSON.parse(text)
    if (ok) return body
  } catch {
    // The text is the body of the error below.
  }
  const problem = ok ? 'is not JSON' : `has status ${status}`
  const error = new Error(`The response for ${describeKey(key)} ${problem}.`)
  const retryAfter = parseRetryAfter(headers.get('retry-after'), headers.get('date'), Date.now())
  const fields = { name: 'HttpError' as const, status, body }
  throw Object.assign(error, fields, retryAfter !== undefined && { retryAfter }) satisfies HttpError
}
