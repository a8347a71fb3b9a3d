import { BUILD } from './config.js'

/** Who has the function: the worker's script, wherever that runs, or a tab. */
export type Owner = 'worker' | 'closure'

export interface RequestOptions {
  owner?: Owner
  /** Makes the request a POST. */
  body?: string
  headers?: Record<string, string>
  signal?: AbortSignal
  toError?: (response: Response) => Error
}

/** All of its fields can be cloned. */
export function statusError({ status }: Response): Error {
  return Object.assign(new Error(`Status ${status}`), { status })
}

/** Tells the server whose function this is, of which build, and where it runs. */
export async function request(url: string | URL, options: RequestOptions = {}): Promise<unknown> {
  const { owner = 'worker', body, headers, signal, toError = statusError } = options
  const scope = globalThis.constructor.name
  const response = await fetch(url, {
    method: body === undefined ? 'GET' : 'POST',
    // Chromium's cache would keep a request waiting behind an equal one that the server holds.
    cache: 'no-store',
    body,
    signal,
    headers: { ...headers, 'x-owner': owner, 'x-build': BUILD, 'x-scope': scope },
  })
  if (!response.ok) throw toError(response)
  return response.json()
}
