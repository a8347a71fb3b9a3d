/** Functions cannot cross a port, so each of these runs in the tab that gave it. */
import { describe, expect, it, vi } from 'vitest'
import { experimental_streamedQuery as streamedQuery } from '../../../client/index.js'
import { sleep } from '../rig/clock.js'
import { bothPlaces, inTwoTabs } from '../rig/pair.js'

const queryKey = ['todos']
const counter = () => {
  let count = 0
  return vi.fn(async () => ++count)
}

describe.each(bothPlaces)('$place', ({ open }) => {
  describe('an option given as a function', () => {
    it('decides on retries and their delays', async () => {
      const { a, b, run } = open()
      const times = []
      const queryFn = () => {
        times.push(Date.now())
        throw Object.assign(new Error('down'), { status: times.length < 3 ? 503 : 404 })
      }
      const reader = b.observe({ queryKey, enabled: false })
      const retry = (_count, error) => error.status >= 500
      a.observe({ queryKey, queryFn, retry, retryDelay: (count) => 1000 * (count + 1) })
      await run(10_000)
      expect(times.map((time) => Math.round((time - times[0]) / 1000))).toEqual([0, 1, 3])
      expect(reader.now()).toMatchObject({ failureCount: 3, error: { status: 404 } })
    })

    it.each([
      { name: 'staleTime', option: ({ state }) => (state.data === 'good' ? Infinity : 0) },
      { name: 'enabled', option: ({ state }) => state.data !== 'good' },
      { name: 'refetchOnMount', option: ({ state }) => state.data !== 'good' },
    ])("$name judges another user's data on mount", async ({ name, option }) => {
      const { a, b, run } = open()
      for (const data of ['good', 'bad']) a.client.setQueryData([data], data)
      await run()
      const mount = (key) => b.observe({ queryKey: [key], queryFn: () => 'new', [name]: option })
      const [good, bad] = [mount('good'), mount('bad')]
      await run()
      expect([good.now().data, bad.now().data]).toEqual(['good', 'new'])
    })

    it('refetchInterval polls until the data says stop', async () => {
      const { b, run } = open()
      const refetchInterval = ({ state }) => state.data !== 3 && 100
      const todos = b.observe({ queryKey, queryFn: counter(), refetchInterval })
      await run(2000)
      expect(todos.now().data).toBe(3)
    })
  })

  describe("a predicate reaches another user's queries in", () => {
    async function observedByB() {
      const { a, b, run } = open()
      const [odd, even] = [1, 2].map((n) => {
        const queryFn = vi.fn(() => sleep(100).then(() => n))
        const options = { queryKey: ['n', n], queryFn, meta: { isOdd: n === 1 } }
        return { queryFn, ...b.observe(options) }
      })
      await run(200)
      return { client: a.client, b, run, odd, even }
    }
    const byData = { predicate: (query) => query.state.data === 1 && query.isActive() }
    const byMeta = { predicate: (query) => query.meta.isOdd && query.queryKey[0] === 'n' }

    it.each(['invalidateQueries', 'refetchQueries', 'resetQueries'])('%s', async (method) => {
      const { client, run, odd, even } = await observedByB()
      const done = vi.fn()
      void client[method](byData).then(done)
      await run()
      expect(done).not.toHaveBeenCalled()
      await run(100)
      expect(done).toHaveBeenCalledOnce()
      expect([odd, even].map(({ queryFn }) => queryFn.mock.calls.length)).toEqual([2, 1])
    })

    it('cancelQueries', async () => {
      const { client, run, odd, even } = await observedByB()
      for (const { observer } of [odd, even]) void observer.refetch()
      await run(10)
      void client.cancelQueries(byMeta)
      await run(20)
      expect([odd.now().fetchStatus, even.now().fetchStatus]).toEqual(['idle', 'fetching'])
    })

    it('setQueriesData', async () => {
      const { client, run, odd, even } = await observedByB()
      client.setQueriesData(byMeta, (n) => n + 10)
      await run()
      expect([odd.now().data, even.now().data]).toEqual([11, 2])
    })

    it('removeQueries', async () => {
      const { client, b, run, odd, even } = await observedByB()
      for (const { stop } of [odd, even]) stop()
      await run()
      client.removeQueries(byMeta)
      await run()
      expect(b.client.getQueriesData({})).toEqual([[['n', 2], 2]])
    })
  })

  it('lets a persister answer for everybody, and then wrap the function', async () => {
    const { a, b, run } = open()
    const stored = ['stored']
    const persister = async (fetch, context) => stored.pop() ?? `${await fetch(context)}, wrapped`
    const reader = b.observe({ queryKey, enabled: false })
    const owner = a.observe({ queryKey, queryFn: () => 'fetched', persister })
    await run()
    expect(reader.now().data).toBe('stored')
    void owner.observer.refetch()
    await run()
    expect(reader.now().data).toBe('fetched, wrapped')
  })

  describe('a streamed query', () => {
    function stream(refetchMode?) {
      const { a, b, run } = open()
      let count = 0
      async function* streamFn() {
        for (let chunk = 0; chunk < 2; chunk++) yield sleep(100).then(() => ++count)
      }
      const reader = b.observe({ queryKey, enabled: false })
      const owner = a.observe({ queryKey, queryFn: streamedQuery({ streamFn, refetchMode }) })
      return { b, run, reader, owner }
    }

    it('may end on null', async () => {
      const { a, run } = open()
      const streamFn = async function* () {
        yield* [1, null]
      }
      const queryFn = streamedQuery({ streamFn, reducer: (_, chunk) => chunk, initialValue: 0 })
      const owner = a.observe({ queryKey, queryFn })
      await run(250)
      expect(owner.now()).toMatchObject({ data: null, isFetching: false })
    })

    it('shows each chunk to everybody as it comes', async () => {
      const { run, reader } = stream()
      await run(150)
      expect(reader.now()).toMatchObject({ data: [1], isSuccess: true, isFetching: true })
      await run(100)
      expect(reader.now()).toMatchObject({ data: [1, 2], isFetching: false })
    })

    it.each([
      { refetchMode: 'reset', midway: [3], end: [3, 4] },
      { refetchMode: 'append', midway: [1, 2, 3], end: [1, 2, 3, 4] },
      { refetchMode: 'replace', midway: [1, 2], end: [3, 4] },
    ])('refetches by $refetchMode', async ({ refetchMode, midway, end }) => {
      const { run, reader, owner } = stream(refetchMode)
      await run(250)
      void owner.observer.refetch()
      await run(150)
      expect(reader.now().data).toEqual(midway)
      await run(100)
      expect(reader.now().data).toEqual(end)
    })

    it('writes nothing after a cancel, though it never read its signal', async () => {
      const { b, run, reader } = stream()
      await run(150)
      void b.client.cancelQueries()
      await run(200)
      expect(reader.now()).toMatchObject({ data: [1], isFetching: false })
    })
  })
})

describe("around a worker's function, a tab's", () => {
  it('retry and retryDelay decide', async () => {
    const queryFn = vi.fn(() => Promise.reject(Object.assign(new Error('down'), { status: 503 })))
    const { a, run } = inTwoTabs({}, { queries: [{ queryKey, queryFn }] })
    const retry = (count, error) => error.status === 503 && count < 1
    const todos = a.observe({ queryKey, retry, retryDelay: () => 5 })
    await run(100)
    expect(todos.now().status).toBe('error')
    expect(queryFn).toHaveBeenCalledTimes(2)
  })

  it('persister wraps it', async () => {
    const { a, b, run } = inTwoTabs(
      {},
      { queries: [{ queryKey, queryFn: () => 'from the worker' }] },
    )
    const reader = b.observe({ queryKey, enabled: false })
    a.observe({ queryKey, persister: async (fetch, context) => `${await fetch(context)}, wrapped` })
    await run()
    expect(reader.now().data).toBe('from the worker, wrapped')
  })
})
