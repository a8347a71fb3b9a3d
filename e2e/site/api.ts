/** A deploy replaces this text in every file. */
export const BUILD = 'build-1'

/** Tells the server whose function this is, of which build, and where it runs. */
export async function request(owner: 'worker' | 'closure', name: unknown, body?: unknown) {
  const response = await fetch(`/api/${name}`, {
    method: body === undefined ? 'GET' : 'POST',
    // Chromium's cache would keep a request waiting behind an equal one that the server holds.
    cache: 'no-store',
    body: JSON.stringify(body),
    headers: { 'x-owner': owner, 'x-build': BUILD, 'x-scope': globalThis.constructor.name },
  })
  if (!response.ok) throw Object.assign(new Error('Refused'), { status: response.status })
  return (await response.json()) as unknown
}
