/** What a failed attempt means for a durable mutation. */
import isNetworkError from 'is-network-error'
import { partsOf, statusOf } from '../../../shared/http-errors.js'

/** The client errors that may go away by themselves. */
const TRANSIENT_STATUSES = [408, 425, 429]
const GATEWAY_STATUSES = [502, 503, 504]
/** Firefox and WebKit give `AbortError` for a timeout that is joined to another signal. */
const TIMEOUT_NAMES: unknown[] = ['TimeoutError', 'AbortError']
/** Firefox's and WebKit's, for a response that breaks off. */
const BROKEN_BODY =
  /^(Load failed|Content-Length header of network response|Error in (body|input) stream)/
/** What axios, which uses XMLHttpRequest, calls a network error and a timeout. */
const NETWORK_CODES: unknown[] = ['ERR_NETWORK', 'ETIMEDOUT', 'ECONNABORTED']

/** Whether the request failed without reaching a server that could judge it. */
export function isUnreachable(error: unknown): boolean {
  const status = statusOf(error)
  if (status !== undefined) return GATEWAY_STATUSES.includes(status)
  return partsOf(error).some(
    (part) =>
      isNetworkError(part) ||
      TIMEOUT_NAMES.includes(part.name) ||
      BROKEN_BODY.test(String(part.message)) ||
      NETWORK_CODES.includes(part.code),
  )
}

/** Whether the server rejected the request for good, so that a retry would get the same answer. */
export function isPermanentHttpError(error: unknown): boolean {
  const status = statusOf(error) ?? 0
  return status >= 400 && status < 500 && !TRANSIENT_STATUSES.includes(status)
}
