import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import fc from 'fast-check'
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest'
import { QueryClient } from '../../client/index.js'
import { createWorld } from '../../e2e/world/world.js'
import type { Key } from '../keys.js'
import { urlOfKey } from './key-url.js'
import { urlQueryFn, type UrlQueryFnOptions } from './url-query-fn.js'

type Handler = (request: IncomingMessage, response: ServerResponse) => void

const echoUrl: Handler = (request, response) => response.end(JSON.stringify(request.url))
const answer =
  (status: number, body?: string): Handler =>
  (_, response) =>
    response.writeHead(status).end(body)

let handle = echoUrl
let origin: string
const requests: IncomingMessage[] = []
const server = createServer((request, response) => {
  requests.push(request)
  handle(request, response)
})

beforeAll(async () => {
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
})
afterEach(() => {
  handle = echoUrl
  requests.length = 0
  vi.unstubAllGlobals()
})
afterAll(() => {
  server.closeAllConnections()
  server.close()
})

function clientWith(options?: UrlQueryFnOptions): QueryClient {
  const queryFn = urlQueryFn({ baseUrl: `${origin}/api`, ...options })
  return new QueryClient({ defaultOptions: { queries: { queryFn } } })
}

function get(queryKey: Key, options?: UrlQueryFnOptions): Promise<unknown> {
  return clientWith(options).fetchQuery({ queryKey })
}

describe('the URL', () => {
  test.each<[Key, string]>([
    [['users', 42, 'posts'], '/api/users/42/posts'],
    [[], '/api'],
    [['flags', false, 0], '/api/flags/false/0'],
    [['a/b', 'c\\d', '//host'], '/api/a%2Fb/c%5Cd/%2F%2Fhost'],
    [['a b?c#d', 'é😀', '\t\n'], '/api/a%20b%3Fc%23d/%C3%A9%F0%9F%98%80/%09%0A'],
    [['%2e%2e', '.%2E', '...', '.env'], '/api/%252e%252e/.%252E/.../.env'],
    [['day', new Date(0)], '/api/day/1970-01-01T00%3A00%3A00.000Z'],
    [['posts', {}], '/api/posts'],
    [['posts', { z: 1, a: 'x&y=#' }], '/api/posts?a=x%26y%3D%23&z=1'],
    [['posts', { a: undefined, b: null, c: '', d: 0 }], '/api/posts?c=&d=0'],
    [['posts', { tag: ['a', 'b'], w: { n: 1 } }], '/api/posts?tag=a&tag=b&w=%7B%22n%22%3A1%7D'],
  ])('of %j is %s', async (key, url) => {
    expect(await get(key)).toBe(url)
  })

  test.each<[Key, string]>([
    [['files', '.'], 'part 1 has a "." or ".." segment'],
    [['..', 'admin'], 'part 0 has a "." or ".." segment'],
    [['files', '../admin'], 'part 1 has a "." or ".." segment'],
    [['files', 'a\\..\\b'], 'part 1 has a "." or ".." segment'],
    [['files', ''], 'part 1 is empty'],
    [['files', undefined], 'part 1 is empty'],
    [['files', NaN], 'part 1 is empty'],
    [['files', { a: 1 }, 'b'], 'part 1 is not a string'],
    [['files', [1]], 'part 1 is not a string'],
    [['files', '\ud800'], 'part 1 is not valid Unicode'],
  ])('of %j is refused, with no request and no retry', async (queryKey, cause) => {
    const retry = vi.fn(() => false)
    const fetched = clientWith().fetchQuery({ queryKey, retry })
    await expect(fetched).rejects.toThrow(cause)
    await expect(fetched).rejects.toThrow(`No URL for ["${queryKey[0]}"`)
    expect(requests).toEqual([])
    expect(retry).not.toHaveBeenCalled()
  })

  test('has one segment under the base for each part, or is refused', () => {
    const unit = fc.constantFrom('.', '/', '\\', '%2e', '%', '?', '#', '\t', ' ', ':', '@', 'a')
    const keys = fc.array(fc.string({ unit, maxLength: 4 }), { minLength: 1, maxLength: 3 })
    let built = 0
    const property = fc.property(keys, (key) => {
      let url: URL
      try {
        url = urlOfKey(`${origin}/api`, key, {})
      } catch (error) {
        return void expect(String(error)).toContain('No URL for')
      }
      built++
      expect([url.origin, url.search, url.hash]).toEqual([origin, '', ''])
      expect(url.pathname.split('/').map(decodeURIComponent)).toEqual(['', 'api', ...key])
    })
    fc.assert(property, { seed: 1, numRuns: 400 })
    expect(built).toBeGreaterThan(100)
  })

  test("keeps the base's own parameters, and takes a URL or a closing slash", async () => {
    expect(await get(['a', { b: 1 }], { baseUrl: new URL('/v1/?k=1', origin) })).toBe(
      '/v1/a?k=1&b=1',
    )
    expect(await get(['a'], { baseUrl: origin })).toBe('/a')
  })

  test.each(['/app/page', '/assets/worker.js'])('is under /api by default, from %s', async (at) => {
    vi.stubGlobal('location', new URL(at, origin))
    expect(await get(['users'], { baseUrl: undefined })).toBe('/api/users')
  })

  test.each(['api', './api', '../api', '', 'localhost:3000'])('cannot start at %j', (baseUrl) => {
    expect(() => urlQueryFn({ baseUrl })).toThrow('would differ between a page and a worker')
  })

  test('needs a full base where there is no origin, but only once it is used', async () => {
    const fetched = get(['users'], { baseUrl: '/api' })
    await expect(fetched).rejects.toThrow('the baseUrl "/api" must be a full URL')
  })

  test("holds an infinite query's page param", async () => {
    const pages = async (params: unknown[], options?: UrlQueryFnOptions): Promise<unknown> => {
      const data = await clientWith(options).fetchInfiniteQuery({
        queryKey: ['feed', { size: 5 }],
        initialPageParam: params[0],
        getNextPageParam: () => params[1],
        pages: 2,
      })
      return data.pages
    }
    expect(await pages([0, { after: 'x' }])).toEqual([
      '/api/feed?size=5&page=0',
      '/api/feed?size=5&after=x',
    ])
    expect(await pages([null, 'c'], { pageParamName: 'cursor' })).toEqual([
      '/api/feed?size=5',
      '/api/feed?size=5&cursor=c',
    ])
  })
})

describe('the request', () => {
  test('has headers made from env, without those that are undefined', async () => {
    const client = clientWith({
      headers: async ({ env }) => ({ authorization: env.token as string | undefined }),
    })
    await client.fetchQuery({ queryKey: ['me'] })
    client.setEnv({ token: 'one' })
    await client.fetchQuery({ queryKey: ['me'] })
    expect(requests.map(({ headers }) => headers.authorization)).toEqual([undefined, 'one'])
    expect(requests[0]!.headers.accept).toBe('application/json')
  })

  test('is not sent with headers that would be lost or would split', async () => {
    await expect(get(['me'], { headers: new Headers() as never })).rejects.toThrow('plain object')
    await expect(get(['me'], { headers: { a: 'b\r\nc: d' } })).rejects.toThrow(TypeError)
    expect(requests).toEqual([])
  })

  test('has the credentials mode', async () => {
    const spy = vi.fn(fetch)
    vi.stubGlobal('fetch', spy)
    await get(['me'], { credentials: 'include' })
    expect(spy.mock.calls[0]![1]).toMatchObject({ credentials: 'include' })
  })

  test('is aborted when the query is cancelled', async () => {
    const arrived = new Promise<ServerResponse>((resolve) => (handle = (_, held) => resolve(held)))
    const client = clientWith()
    void client.prefetchQuery({ queryKey: ['slow'] })
    const response = await arrived
    const closed = new Promise((resolve) => response.on('close', resolve))
    await client.cancelQueries()
    await closed
    expect(response.writableEnded).toBe(false)
  })

  test('is not made for a query with its own function', async () => {
    expect(await clientWith().fetchQuery({ queryKey: ['a'], queryFn: () => 'own' })).toBe('own')
    expect(requests).toEqual([])
  })
})

describe('the response', () => {
  test.each([
    [204, undefined],
    [200, ''],
    [200, '\n'],
  ])('is null for status %i and body %j', async (status, body) => {
    handle = answer(status, body)
    expect(await get(['a'])).toBeNull()
  })

  test.each([
    [404, '{"why":"gone"}', { why: 'gone' }, 'has status 404'],
    [502, 'Bad gateway', 'Bad gateway', 'has status 502'],
    [500, '', null, 'has status 500'],
    [200, '<html>', '<html>', 'is not JSON'],
  ])('is an error for status %i and body %j', async (status, text, body, problem) => {
    handle = answer(status, text)
    const message = `The response for ["a"] ${problem}.`
    await expect(get(['a'])).rejects.toMatchObject({ name: 'HttpError', status, body, message })
  })
})

describe.each(['worker', 'tabs'])('as the default of the %s', (place) => {
  function open() {
    const queryFn = vi.fn(
      urlQueryFn({
        baseUrl: `${origin}/api`,
        headers: ({ env }) => ({ authorization: String(env.token) }),
      }),
    )
    const config = { defaultOptions: { queries: { queryFn } } }
    const world = createWorld(place === 'worker' ? config : {})
    const tabs = [1, 2].map(() => world.openTab(place === 'tabs' ? config : {}))
    for (const { client } of tabs) client.setEnv({ token: 'one' })
    // The fake clock stands still while the server answers.
    const settle = async (): Promise<void> => {
      await world.run()
      await Promise.allSettled(queryFn.mock.results.map(({ value }) => value))
      await world.run()
    }
    return { settle, tabs }
  }

  test('it makes one request for two tabs', async () => {
    const { settle, tabs } = open()
    const views = tabs.map((tab) => tab.observe({ queryKey: ['users', 42] }))
    await settle()
    expect(views.map((view) => view.now().data)).toEqual(['/api/users/42', '/api/users/42'])
    expect(requests.map(({ headers }) => headers.authorization)).toEqual(['one'])
  })

  test("it gives every tab a failure's status and body", async () => {
    handle = answer(403, '{"why":"no"}')
    const { settle, tabs } = open()
    const views = tabs.map((tab) => tab.observe({ queryKey: ['users'], retry: false }))
    await settle()
    for (const { error } of views.map((view) => view.now())) {
      expect(error).toBeInstanceOf(Error)
      expect(error).toMatchObject({ name: 'HttpError', status: 403, body: { why: 'no' } })
    }
  })

  test('it fails at once for a key that has no URL', async () => {
    const { settle, tabs } = open()
    const views = tabs.map((tab) => tab.observe({ queryKey: ['users', '..'] }))
    await settle()
    for (const view of views) expect(view.now().error?.message).toContain('["users",".."]')
  })
})
