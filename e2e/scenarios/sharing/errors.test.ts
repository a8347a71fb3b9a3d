/** A tab gets the error that its own function and options would have given it. */
import { TRPCClientError } from '@trpc/client'
import { AxiosError } from 'axios'
import { describe, expect, it, vi } from 'vitest'
import { QueryCache } from '../../../client/index.js'
import { playOnBoth } from './rig/against-tanstack.js'
import { httpError } from './rig/backend.js'
import { setups } from './rig/setups.js'
import { createSite } from './rig/site.js'
import { captureWarnings } from './rig/warnings.js'

class ApiError extends Error {
  status = 404

  isMissing() {
    return this.status === 404
  }
}

class Refusal {
  reason() {
    return 'missing'
  }
}

/** How to make each, and something that an app would ask of it. */
const THROWN = {
  'an AxiosError': {
    make: () => new AxiosError('Not found', 'ERR_BAD_REQUEST', {}, {}, { status: 404, data: {} }),
    isWhole: (error) => error instanceof AxiosError && error.toJSON().status === 404,
  },
  'a TRPCClientError': {
    make: () =>
      TRPCClientError.from({
        error: { message: 'Not found', code: -32004, data: { httpStatus: 404 } },
      }),
    isWhole: (error) => error instanceof TRPCClientError && error.data.httpStatus === 404,
  },
  "an app's own error class": {
    make: () => new ApiError('Not found'),
    isWhole: (error) => error instanceof ApiError && error.isMissing(),
  },
  'an instance that is no Error': {
    make: () => new Refusal(),
    isWhole: (error) => error instanceof Refusal && error.reason() === 'missing',
  },
  'an Error caused by an instance': {
    make: () => new Error('Failed', { cause: new ApiError('Not found') }),
    isWhole: (error) => error.cause instanceof ApiError,
  },
  'an Error that holds a Response': {
    make: () => Object.assign(new Error('Failed'), { response: new Response('', { status: 404 }) }),
    isWhole: (error) => error.response instanceof Response,
  },
}

describe.each(setups({ functions: 'closures' }))('%s', (_, setup) => {
  describe.each(Object.keys(THROWN))('when a closure throws %s', (kind) => {
    const { make, isWhole } = THROWN[kind]
    function failingSite() {
      captureWarnings()
      const site = createSite(setup)
      site.server.failWith(make)
      return site
    }

    it('gives every tab a whole one, for one more request each and no more retries', async () => {
      const { server, run, openTabs } = failingSite()
      const screens = openTabs(3).map((tab) => tab.show({ retry: 2, retryDelay: 100 }))
      await run(10_000)
      expect(screens.map(({ result }) => isWhole(result.error))).toEqual([true, true, true])
      expect(server.count).toBe(3 + 2)
    })

    it("gives a whole one to a joining tab's promise and QueryCache", async () => {
      const { run, open } = failingSite()
      const [onError, rejected] = [vi.fn(), vi.fn()]
      const [a, b] = [open(), open({ queryCache: new QueryCache({ onError }) })]
      a.show({ retry: false })
      await run(50)
      b.client.fetchQuery(b.query()).catch(rejected)
      await run(1000)
      for (const { mock } of [onError, rejected]) {
        expect(mock.calls.map(([error]) => isWhole(error))).toEqual([true])
      }
    })

    it('never shows a lesser one, not even to a tab that opens after the failure', async () => {
      const { run, open } = failingSite()
      open().show({ retry: false })
      await run()
      const b = open()
      const { results, now } = b.observe(b.query({ retry: false }))
      await run()
      expect(now().status).toBe('error')
      expect(results.filter(({ error }) => error && !isWhole(error))).toEqual([])
    })
  })

  it("gives a tab its own function's data if that succeeds where another's threw", async () => {
    captureWarnings()
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    server.failWith(() => new ApiError('Not found'))
    a.show({ retry: false })
    await run(50)
    server.respond = () => 'found'
    const inB = b.show({ retry: false })
    await run(1000)
    expect(inB.result).toMatchObject({ status: 'success', data: 'found' })
  })

  it('needs no request of its own for a class with a codec', async () => {
    const { server, run, open } = createSite(setup)
    server.failWith(() => new ApiError('Not found'))
    const codecs = [{ name: 'ApiError', type: ApiError }]
    const screens = [open({ codecs }), open({ codecs })].map((tab) => tab.show({ retry: false }))
    await run()
    expect(screens.map(({ result }) => result.error.isMissing())).toEqual([true, true])
    expect(server.count).toBe(1)
  })
})

describe.each(setups())('%s', (_, setup) => {
  it('shares a built-in error with plain fields, at no further request', async () => {
    const { server, run, openTabs } = createSite(setup)
    server.failWith(() => Object.assign(new TypeError('Failed to fetch'), { status: 0 }))
    const screens = openTabs(3).map((tab) => tab.show({ retry: false }))
    await run()
    for (const { result } of screens) {
      expect(result.error).toBeInstanceOf(TypeError)
      expect(result.error).toMatchObject({ message: 'Failed to fetch', status: 0 })
    }
    expect(server.count).toBe(1)
  })

  it("gives the first failure to a tab with retry: false that joins another's retries", async () => {
    const { server, run, openTabs } = createSite(setup)
    server.failWith(() => httpError(503))
    const [a, b] = openTabs(2)
    const inA = a.show()
    await run(50)
    const onError = vi.fn()
    b.client.fetchQuery(b.query({ retry: false })).catch(onError)
    await run()
    expect(onError).toHaveBeenCalledWith(expect.objectContaining({ status: 503 }))

    server.respond = () => 'back'
    await run(2000)
    expect(inA.data).toBe('back')
  })

  it('still retries for a tab that joins a fetch with no retries', async () => {
    const { server, run, openTabs } = createSite(setup)
    server.failWith(() => httpError(503))
    const [a, b] = openTabs(2)
    a.show({ retry: false })
    await run(50)
    const { results, now } = b.observe(b.query())
    await run()
    server.respond = () => 'back'
    await run(3000)
    expect(now().data).toBe('back')
    expect(results.map(({ status }) => status)).not.toContain('error')
  })
})

describe.each(setups({ share: 'everything' }))('%s', (_, setup) => {
  it('shows the error to an observer with retry: false, though another tab retries for ever', async () => {
    const { server, run, openTabs } = createSite(setup)
    server.failWith(() => httpError(500))
    const [a, b] = openTabs(2)
    await run()
    const inA = a.show({ retry: false })
    await run(30)
    b.show({ retry: true })
    await run(120_000)
    expect(inA.result).toMatchObject({ status: 'error', error: { status: 500 } })
  })
})

describe.each(setups({ share: 'requests' }))('%s', (_, setup) => {
  it("does not make a new observer sit out another tab's retry delay", async () => {
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    server.failWith(() => httpError(503))
    a.show({ retry: true, retryDelay: 120_000 })
    await run(1000)
    server.respond = () => 'back'
    const inB = b.show()
    await run(20_000)
    expect(inB.data).toBe('back')
  })
})

describe.each(setups({ share: 'requests', functions: 'closures' }))('%s', (_, setup) => {
  it('calls a retry function and counts failures as TanStack does', async () => {
    const { ours, theirs } = await playOnBoth(setup, async (stage) => {
      const { library, client, server, query, run } = stage
      server.failWith(() => httpError(500))
      const retry = vi.fn((failures) => failures < 2)
      const observer = new library.QueryObserver(client, query({ retry, retryDelay: 10 }))
      const seen = []
      observer.subscribe(({ status, fetchStatus, failureCount }) => {
        seen.push({ status, fetchStatus, failureCount })
      })
      await run(2000)
      void observer.refetch()
      await run(2000)
      return { asked: retry.mock.calls.map(([failures]) => failures), seen, count: server.count }
    })
    expect(theirs.asked).toEqual([0, 1, 2, 0, 1, 2])
    expect(ours).toEqual(theirs)
  })
})
