/** Reads what an HTTP client's error says of the response, whichever client threw it. */
import { isObject } from './objects.js'

type Fields = Record<string, unknown>

const MAX_CAUSES = 4

/** The error, then its causes, each followed by its `response`. */
export function partsOf(error: unknown): Fields[] {
  const parts: Fields[] = []
  for (let depth = 0; isObject(error) && depth < MAX_CAUSES; depth++) {
    const { response, cause } = error as Fields
    parts.push(error as Fields, ...(isObject(response) ? [response as Fields] : []))
    error = cause
  }
  return parts
}

export function statusOf(error: unknown): number | undefined {
  const statuses = partsOf(error).map(({ status, statusCode }) => Number(status ?? statusCode))
  return statuses.find((status) => status >= 100)
}

/** How long the server has asked the client to wait, in ms. */
export function retryAfterMs(error: unknown, now: number): number | undefined {
  for (const { retryAfter, headers } of partsOf(error)) {
    const asked = retryAfter ?? header(headers, 'retry-after')
    const seconds = parseRetryAfter(asked, header(headers, 'date'), now)
    if (seconds !== undefined) return seconds * 1000
  }
}

/** In seconds. A date counts from the server's own `date`, since this clock may be wrong. */
export function parseRetryAfter(value: unknown, date: unknown, now: number): number | undefined {
  if (typeof value !== 'number' && (typeof value !== 'string' || !value.trim())) return undefined
  const seconds = Number.isNaN(+value)
    ? (Date.parse(String(value)) - (Date.parse(String(date)) || now)) / 1000
    : +value
  return Number.isFinite(seconds) ? Math.max(0, seconds) : undefined
}

function header(headers: unknown, name: string): unknown {
  if (!isObject(headers)) return undefined
  if ('get' in headers && typeof headers.get === 'function') return headers.get(name)
  return Object.entries(headers).find(([key]) => key.toLowerCase() === name)?.[1]
}

/** Whether the server may have applied the request despite this error. */
export function leavesDoubt(error: unknown): boolean {
  const status = statusOf(error)
  return status === undefined || status < 400 || status === 502 || status === 504
}
