export const USERS = { ada: 'Ada', grace: 'Grace' }
export type User = keyof typeof USERS

interface RequestOptions {
  method?: string
  body?: object
  user?: unknown
  idempotencyKey?: string
  signal?: AbortSignal
}

export async function request<T>(path: string, options: RequestOptions = {}): Promise<T> {
  const { method, body, user, idempotencyKey, signal } = options
  const headers = new Headers(body && { 'content-type': 'application/json' })
  if (user) headers.set('x-user', String(user))
  if (idempotencyKey) headers.set('idempotency-key', idempotencyKey)
  const response = await fetch(`/api/${path}`, {
    method,
    headers,
    signal,
    body: JSON.stringify(body),
  })
  const answer = await response.json()
  if (!response.ok) throw refusal(response.status, answer.error)
  return answer
}

/** Signing out wipes `env`, so what the other tabs then ask for never leaves the worker. */
export function userOf({ env }: { env: { user?: unknown } }): unknown {
  if (!env.user) throw refusal(401, 'Sign in first.')
  return env.user
}

/** An error's own fields cross from the worker to every tab. */
function refusal(status: number, message: string): Error {
  return Object.assign(new Error(message), { status })
}

export function statusOf(error: Error): number | undefined {
  return (error as { status?: number }).status
}
