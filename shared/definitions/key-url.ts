import { markFinal } from '../engine/final-error.js'
import { describeKey, hashKey, type Key } from '../keys.js'
import { isObject, isPlainObject, type PlainObject } from '../objects.js'

/** Also between slashes: some proxies decode `%2F` before they resolve a path. */
const DOT_SEGMENT = /(^|[/\\])\.\.?($|[/\\])/
const LONE_SURROGATE = /\p{Surrogate}/u

/**
 * A page and its worker have one origin but different paths, so a base may rely on the first only.
 */
export function assertBase(baseUrl: string): void {
  if (/^(\/|[a-z][a-z\d+.-]*:\/\/)/i.test(baseUrl)) return
  throw new TypeError(
    `The baseUrl ${describeKey(baseUrl)} would differ between a page and a worker. ` +
      'Start it with "/" or give a full URL.',
  )
}

/** Throws a `TypeError` that names the key if the key has no URL of its own under the base. */
export function urlOfKey(baseUrl: string, key: Key, extraParams: PlainObject): URL {
  const refuse = (cause: string): never => {
    throw markFinal(new TypeError(`No URL for ${describeKey(key)}: ${cause}.`))
  }
  const origin = globalThis.location?.origin
  const hasOrigin = origin !== undefined && origin !== 'null'
  if (baseUrl.startsWith('/') && !hasOrigin) {
    refuse(`there is no origin here, so the baseUrl ${describeKey(baseUrl)} must be a full URL`)
  }
  const url = new URL(baseUrl, hasOrigin ? origin : undefined)

  // Built from the hash, so that keys which share a cache entry share a URL.
  const [params, ...parts] = JSON.parse(hashKey([extraParams, ...key])) as [PlainObject, ...Key]
  const keyParams = isPlainObject(parts.at(-1)) ? (parts.pop() as PlainObject) : {}
  const segments = parts.map((part, at) => {
    const problem = problemWith(part)
    return problem ? refuse(`part ${at} ${problem}`) : encodeURIComponent(part as string)
  })
  if (segments.length > 0) url.pathname = [url.pathname.replace(/\/$/, ''), ...segments].join('/')

  for (const [name, value] of Object.entries({ ...keyParams, ...params })) {
    for (const item of [value].flat()) {
      if (item === null) continue
      url.searchParams.append(name, isObject(item) ? JSON.stringify(item) : String(item))
    }
  }
  return url
}

function problemWith(part: unknown): string | undefined {
  // Leaving it out would ask for the list in place of the item.
  if (part === null || part === '') return 'is empty'
  if (isObject(part)) return 'is not a string, number or boolean, nor an object at the end'
  if (DOT_SEGMENT.test(String(part))) return 'has a "." or ".." segment'
  return LONE_SURROGATE.test(String(part)) ? 'is not valid Unicode' : undefined
}
