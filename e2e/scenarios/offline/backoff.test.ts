import { describe, expect, it, vi } from 'vitest'
import { urlQueryFn } from '../../../client/index.js'
import { createApp, HOUR, MINUTE, setClockBy } from './rig/app.js'
import { JUMPS, JUMPS_BACK, range } from './rig/cases.js'
import { httpError } from './rig/server.js'

/** The disk and the locks take a few ms between two attempts. */
const SLACK_MS = 50

const between = (least, most) =>
  expect.toSatisfy((ms) => ms >= least && ms <= most + SLACK_MS, `${least} to ${most} ms`)
const about = (ms) => between(ms, ms)
const restFor = (seconds) => httpError(503, { retryAfter: seconds })

it.each([500, 503])('waits half to all of a doubling delay after status %i', async (status) => {
  const { server, open, run } = createApp()
  server.refuseNext(...Array(8).fill(httpError(status)))
  open().add('a')
  await run(3 * MINUTE)
  const fullMs = [1000, 2000, 4000, 8000, 16_000, 30_000, 30_000, 30_000]
  expect(server.waitsMs).toEqual(fullMs.map((ms) => between(ms / 2, ms)))
})

it('spreads the retries of entries that failed together', async () => {
  const { server, open, run } = createApp()
  server.refuseNext(...Array(20).fill(httpError(503)))
  const tab = open()
  for (const index of range(20)) tab.add(`todo ${index}`, { scope: undefined })
  await run(2000)
  const times = server.posts.slice(20).map(({ at }) => at)
  expect(times).toHaveLength(20)
  expect(Math.max(...times) - Math.min(...times)).toBeGreaterThan(150)
})

it('keeps an explicit retryDelay exact', async () => {
  const { server, open, run } = createApp({ mutation: { retryDelay: 700 } })
  server.refuseNext(httpError(500), httpError(503), httpError(500))
  open().add('a')
  await run(5000)
  expect(server.waitsMs).toEqual(Array(3).fill(about(700)))
})

it('keeps its place in the backoff across a restart', async () => {
  const { server, open, run, until, closeBrowser } = createApp()
  server.refuseNext(...Array(7).fill(httpError(503)))
  open().add('a')
  await until(() => server.posts.length === 6, 500)
  await run()
  closeBrowser()
  open()
  await run(2 * MINUTE)
  expect(server.waitsMs.slice(5)).toEqual(Array(2).fill(between(15_000, 30_000)))
})

it('ends an ordinary backoff when the network comes back', async () => {
  const { server, open, run, until } = createApp()
  server.isDown = true
  const tab = open()
  tab.add('a')
  await until(() => server.posts.length === 7, 500)
  await run()
  tab.setOnline(false)
  await run()
  server.isDown = false
  tab.setOnline(true)
  await run()
  expect(server.todos).toEqual(['a'])
})

describe('Retry-After', () => {
  const headers = () => new Headers({ 'retry-after': '8' })

  it.each([
    ['retryAfter in seconds', () => ({ retryAfter: 8 })],
    ['retryAfter as text', () => ({ retryAfter: '8' })],
    ['retryAfter as a date', () => ({ retryAfter: new Date(Date.now() + 8999).toUTCString() })],
    [
      "a date, by the server's own clock",
      () => ({
        headers: {
          date: new Date(1e12).toUTCString(),
          'retry-after': new Date(1e12 + 8000).toUTCString(),
        },
      }),
    ],
    ['a Headers', () => ({ headers: headers() })],
    ['plain headers', () => ({ headers: { 'retry-after': '8' } })],
    ['plain headers in title case', () => ({ headers: { 'Retry-After': '8' } })],
    ['a Response', () => ({ response: new Response('', { status: 429, headers: headers() }) })],
    ["axios's response", () => ({ response: { headers: { 'retry-after': '8' } } })],
  ])('is read from %s', async (_, fields) => {
    const { server, open, run } = createApp()
    server.refuse = () => server.posts.length === 1 && httpError(429, fields())
    open().add('a')
    await run(10_000)
    expect(server.waitsMs).toEqual([between(7980, 9000)])
  })

  it.each(['soon', '', -5, NaN, null, {}, 'Thu, 01 Jan 1970 00:00:00 GMT'])(
    'of %o leaves the ordinary backoff',
    async (value) => {
      const { server, open, run } = createApp()
      server.refuseNext(restFor(value))
      open().add('a')
      await run(2000)
      expect(server.waitsMs).toEqual([between(500, 1000)])
    },
  )

  it.each([
    [100, 8000],
    [20_000, 20_000],
  ])('of 8 s and a retryDelay of %i ms make a wait of %i ms', async (retryDelay, waitMs) => {
    const { server, open, run } = createApp({ mutation: { retryDelay } })
    server.refuseNext(restFor(8))
    open().add('a')
    await run(MINUTE)
    expect(server.waitsMs).toEqual([about(waitMs)])
  })

  it('is followed beyond the longest backoff', async () => {
    const { server, open, run } = createApp()
    server.refuseNext(restFor(300))
    open().add('a')
    await run(6 * MINUTE)
    expect(server.waitsMs).toEqual([about(5 * MINUTE)])
  })

  it.each([
    ['a reload', ({ closeBrowser, open }) => (closeBrowser(), open())],
    ["the worker's death", ({ world }) => world.killWorker()],
    ['a second build', ({ deploy, open }) => (deploy(), open())],
    ['a new build', ({ closeBrowser, deploy, open }) => (closeBrowser(), deploy(), open())],
    ['a reconnect', (_, tab) => (tab.setOnline(false), setTimeout(tab.setOnline, 100, true))],
    ['a new env', (_, tab) => tab.client.setEnv({ token: 'new' })],
    ['a focus', (_, tab) => tab.refocus()],
  ])('holds through %s, for the whole scope', async (_, happen) => {
    const app = createApp()
    app.server.refuseNext(restFor(8))
    const tab = app.open()
    tab.add('a')
    tab.add('b')
    await app.run(2000)
    happen(app, tab)
    await app.run(10_000)
    expect([app.server.sent, app.server.waitsMs[0]]).toEqual([['a', 'a', 'b'], about(8000)])
  })

  it('is over if the browser was closed for longer', async () => {
    const { server, open, run, closeBrowser } = createApp()
    server.refuseNext(restFor(60))
    open().add('a')
    await run()
    closeBrowser()
    await run(HOUR)
    open()
    await run()
    expect(server.todos).toEqual(['a'])
  })

  it('gives way to retry(id)', async () => {
    const { server, open, run, settle } = createApp()
    server.refuseNext(restFor(60))
    const tab = open()
    tab.add('a')
    await run()
    const [{ id }] = await tab.entries()
    await settle(tab.outbox.retry(id))
    expect(server.todos).toEqual(['a'])
  })

  it('does not hold up the scope once its entry is discarded', async () => {
    const { server, open, run, settle } = createApp()
    server.refuseNext(restFor(60))
    const tab = open()
    tab.add('a')
    tab.add('b')
    await run()
    const [{ id }] = await tab.entries()
    await settle(tab.outbox.discard(id))
    expect(server.todos).toEqual(['b'])
  })

  it.each(JUMPS_BACK)('lasts as long as asked if the clock goes %s', async (_, ms) => {
    const { server, open, run } = createApp()
    server.refuseNext(restFor(8))
    const tab = open()
    tab.add('a')
    await run(2000)
    setClockBy(ms)
    tab.add('b')
    await run(10_000)
    expect(server.waitsMs[0]).toEqual(about(8000))
  })

  it.each(JUMPS)('is at most begun again if the clock goes %s at a restart', async (_, ms) => {
    const { server, open, run, closeBrowser } = createApp()
    server.refuseNext(restFor(8))
    open().add('a')
    await run(2000)
    closeBrowser()
    setClockBy(ms)
    open()
    await run(8300)
    expect(server.todos).toEqual(['a'])
  })
})

describe.each(['the worker', 'a tab'])('urlQueryFn in %s', (place) => {
  async function waitAfter(retryAfter, options = {}) {
    const queryFn = urlQueryFn({ baseUrl: 'http://localhost/api' })
    const { open, run } = createApp({ serve: { defaultOptions: { queries: { queryFn } } } })
    const times = []
    vi.stubGlobal('fetch', async () => ({
      ok: times.push(performance.now()) > 1,
      status: times.length > 1 ? 200 : 503,
      headers: new Headers({ 'retry-after': retryAfter }),
      text: async () => '[]',
    }))
    const screen = open().show(['todos'], { ...(place === 'a tab' && { queryFn }), ...options })
    await run()
    const { failureReason } = screen.result
    await run(2 * MINUTE)
    return { waitMs: times[1] - times[0], failureReason }
  }

  it('follows Retry-After, and shows it on the error', async () => {
    expect(await waitAfter('8')).toMatchObject({
      waitMs: about(8000),
      failureReason: { name: 'HttpError', retryAfter: 8 },
    })
  })

  it('waits a minute at most', async () => {
    expect(await waitAfter('3600')).toMatchObject({ waitMs: about(MINUTE) })
  })

  it("leaves a query's own retryDelay alone", async () => {
    expect(await waitAfter('8', { retryDelay: 500 })).toMatchObject({ waitMs: about(500) })
  })
})
