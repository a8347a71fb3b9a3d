import { beforeEach, expect, it, vi } from 'vitest'

const { attached, settings } = vi.hoisted(() => ({ attached: new Map(), settings: {} }))
vi.mock('./settings.js', () => ({ default: settings }))
vi.mock('../connect/connect.js', () => ({
  connect: (options) => ({
    attach(client) {
      attached.set(client, options)
      client.runtime.sharesAll = options.share === 'everything'
    },
  }),
}))

/** The class, as a page that has just loaded has it. */
async function loadPage() {
  vi.resetModules()
  return (await import('./query-client.js')).QueryClient
}

const used = (client) => (client.getConnection(), attached.get(client))

beforeEach(() => {
  attached.clear()
  Object.assign(settings, {
    version: 'v1',
    share: 'requests',
    load: undefined,
  })
})

it.each([
  (client) => client.mount(),
  (client) => client.setQueryData(['a'], 1),
  (client) => client.setPartition('ada'),
  (client) => client.clear(),
  (client) => client.flush(),
])('connects once, at its first use: %s', async (use) => {
  const client = new (await loadPage())({ defaultOptions: { queries: { retry: 1 } } })
  client.setQueryDefaults(['a'], { staleTime: 1 })
  expect(attached.size).toBe(0)
  await use(client)
  const options = attached.get(client)
  expect(options).toMatchObject({ version: 'v1', share: 'requests', name: undefined })
  expect(used(client)).toBe(options)
})

it('names a cache by the line and turn that made the client, through any subclass', async () => {
  const ids = []
  for (const isReversed of [false, true]) {
    class Library extends (await loadPage()) {}
    const make = () => new Library()
    const clients = [make(), make(), new Library()]
    for (const client of isReversed ? clients.toReversed() : clients) used(client)
    ids.push(clients.map((client) => used(client).cacheId))
    expect(new Set(clients.map((client) => used(client).name)).size).toBe(3)
  }
  expect(ids[1]).toEqual(ids[0])
  expect(new Set(ids[0]).size).toBe(3)
})

it('gives each client its own place on the disk, which one that replaces it keeps', async () => {
  Object.assign(settings, { load: () => {} })
  const QueryClient = await loadPage()
  const make = () => new QueryClient()
  make() // as StrictMode does, never to use it
  const [main, sibling, other] = [make(), make(), new QueryClient()]
  const partitions = [main, sibling, other].map((one) => used(one).partition)
  expect(partitions).toEqual([undefined, '#1', '#2'])
  expect(used(make()).partition).toBeUndefined()
})

it('outdates a client that is swapped for another, but not one that is mounted again', async () => {
  settings.share = 'everything'
  const QueryClient = await loadPage()
  const [old, next] = [1, 2].map(() => new QueryClient())
  old.setQueryData(['user'], 'Ada')
  const isOutdated = async () => (await null, old.getQueryState(['user']).isInvalidated)
  for (const step of [
    () => old.mount(),
    () => next.mount(),
    () => old.unmount(),
    () => old.mount(),
  ])
    step()
  expect(await isOutdated()).toBe(false)
  old.unmount()
  expect(await isOutdated()).toBe(true)
})

it('connects sixteen clients at most, and one more for each that is disposed', async () => {
  const QueryClient = await loadPage()
  const make = () => Array.from({ length: 20 }, () => new QueryClient()).filter(used)
  const connected = make()
  expect(connected).toHaveLength(16)
  connected[0].dispose()
  expect(make()).toHaveLength(1)
})
