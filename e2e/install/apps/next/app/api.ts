export async function getJson<T>(path: string): Promise<T> {
  // A server has no page to resolve a path against.
  const origin = typeof location === 'undefined' ? process.env.API_ORIGIN : location.origin
  const response = await fetch(new URL(path, origin), { cache: 'no-store' })
  if (!response.ok) throw new Error(`${path} answered ${response.status}.`)
  return response.json()
}
