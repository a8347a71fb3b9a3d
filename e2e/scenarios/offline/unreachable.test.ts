import { describe, expect, it } from 'vitest'
import { createApp, HOUR, MINUTE } from './rig/app.js'
import { httpError, networkError } from './rig/server.js'

const withFields = (fields) => Object.assign(new Error('Request failed'), fields)

const UNREACHABLE = {
  "Chromium's network error": networkError,
  "Firefox's network error": () => new TypeError('NetworkError when attempting to fetch resource.'),
  "Safari's network error": () => Object.assign(new TypeError('Load failed'), { stack: undefined }),
  "axios's network error": () => withFields({ code: 'ERR_NETWORK' }),
  'a timeout': () => new DOMException('The operation timed out.', 'TimeoutError'),
  'a wrapped network error': () => new Error('Could not save', { cause: networkError() }),
  'a wrapped 503': () => new Error('Could not save', { cause: httpError(503) }),
  'status 502': () => httpError(502),
  'status 503': () => httpError(503),
  'status 504': () => httpError(504),
  'statusCode 503': () => withFields({ statusCode: 503 }),
  'response.status 502': () => withFields({ response: { status: 502 } }),
}

const FAULTY = {
  'a bug that is a TypeError': () => new TypeError("Cannot read properties of null (reading 'id')"),
  'a bug that mentions fetching': () => new Error('Failed to fetch the template'),
  'status 500': () => httpError(500),
  'status 429': () => httpError(429),
  'a thrown string': () => 'broken',
  'an error that is its own cause': () => {
    const error = new Error('Round and round')
    return Object.assign(error, { cause: error })
  },
}

describe.each(Object.entries(UNREACHABLE))('%s', (_, makeError) => {
  it('uses up no retries, and the scope is sent in order afterwards', async () => {
    const { server, open, run } = createApp()
    server.refuse = makeError
    const tab = open()
    const calls = [tab.add('a'), tab.add('b')]
    await run(4 * MINUTE)
    expect(await tab.entries()).toMatchObject([
      { variables: 'a', failureCount: 0, error: expect.anything() },
      { variables: 'b', failureCount: 0, status: 'waiting' },
    ])
    expect(new Set(server.sent)).toEqual(new Set(['a']))

    server.refuseNext()
    await run(31_000)
    expect(server.todos).toEqual(['a', 'b'])
    expect(calls).toMatchObject([{ outcome: 'saved' }, { outcome: 'saved' }])
  })
})

it.each(Object.entries(FAULTY))(
  '%s fails its entry after ten retries, and the scope goes on',
  async (_, makeError) => {
    const { server, open, run } = createApp()
    server.refuse = ({ variables }) => variables === 'a' && makeError()
    const tab = open()
    tab.add('a')
    tab.add('b')
    await run(4 * MINUTE)
    expect(server.sent).toEqual([...Array(11).fill('a'), 'b'])
    expect(await tab.entries()).toMatchObject([{ status: 'failed', failureCount: 11 }])
  },
)

it.each([{ statusCode: 400 }, { response: { status: 400 } }, { cause: httpError(400) }])(
  'a refusal fails its entry at once, wherever its status is: %j',
  async (fields) => {
    const { server, open, run } = createApp()
    server.refuse = () => withFields(fields)
    const call = open().add('a')
    await run(MINUTE)
    expect([call.outcome, server.sent]).toEqual([expect.any(Error), ['a']])
  },
)

it.each([400, 401, 404, 422])('status %i fails its entry at once', async (status) => {
  const { server, open, run } = createApp()
  server.refuseNext(httpError(status))
  const call = open().add('a')
  await run(MINUTE)
  expect([server.sent, call.outcome]).toMatchObject([['a'], { status }])
})

it('keeps all ten retries for the errors that follow an outage', async () => {
  const { server, open, run } = createApp()
  server.refuseNext(...Array(20).fill(httpError(503)), ...Array(10).fill(httpError(500)))
  const call = open().add('a')
  await run(15 * MINUTE)
  expect([server.posts.length, call.outcome]).toEqual([31, 'saved'])
})

it('fails a faulty entry though outages come between its failures', async () => {
  const { server, open, run } = createApp()
  server.refuse = () => httpError(server.posts.length % 2 ? 500 : 503)
  const call = open().add('a')
  await run(15 * MINUTE)
  expect([server.posts.length, call.outcome]).toMatchObject([21, { status: 500 }])
})

it('outlasts an outage through restarts, under one key', async () => {
  const { server, open, run, closeBrowser } = createApp()
  server.isDown = true
  open().add('a')
  for (let restarts = 0; restarts < 12; restarts++) {
    await run(MINUTE)
    closeBrowser()
    await run(HOUR)
    open()
  }
  server.isDown = false
  await run(31_000)
  expect(server.todos).toEqual(['a'])
  expect(new Set(server.posts.map(({ idempotencyKey }) => idempotencyKey)).size).toBe(1)
})

describe('an explicit retry', () => {
  it.each([
    [false, 1],
    [0, 1],
    [2, 3],
    [(failureCount) => failureCount < 4, 5],
  ])('of %s counts an unreachable server', async (retry, attempts) => {
    const { server, open, run } = createApp({ mutation: { retry } })
    server.isDown = true
    const tab = open()
    tab.add('a')
    await run(2 * MINUTE)
    expect(server.posts).toHaveLength(attempts)
    expect(await tab.entries()).toMatchObject([{ status: 'failed', failureCount: attempts }])
  })

  it("counts one when it is among the worker's defaults", async () => {
    const { server, open, run } = createApp({
      serve: { defaultOptions: { mutations: { retry: 1 } } },
    })
    server.isDown = true
    const call = open().add('a')
    await run(MINUTE)
    expect([server.posts.length, call.outcome]).toEqual([2, networkError()])
  })

  it('does not count the attempts of a device that is offline', async () => {
    const { world, server, open, run } = createApp({ mutation: { retry: 1 } })
    server.isDown = world.isDeviceOffline = true
    const call = open().add('a')
    await run(5 * MINUTE)
    server.isDown = world.isDeviceOffline = false
    await run(31_000)
    expect(call.outcome).toBe('saved')
  })
})

it('does not retry a mutation that is not durable', async () => {
  const { server, open, run } = createApp({ kind: 'a worker mutation' })
  server.isDown = true
  const call = open().add('a')
  await run(MINUTE)
  expect([server.posts.length, call.outcome]).toEqual([1, networkError()])
})

it('lets other scopes pass one whose server is unreachable', async () => {
  const { server, open, run } = createApp()
  server.refuse = ({ variables }) => variables === 'stuck' && httpError(503)
  const tab = open()
  tab.add('stuck')
  tab.add('other scope', { scope: { id: 'other' } })
  tab.add('no scope', { scope: undefined })
  await run()
  expect(server.todos.sort()).toEqual(['no scope', 'other scope'])
})
