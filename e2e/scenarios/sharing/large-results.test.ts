/** A tab shows a large first result before it has packed it for the worker. */
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { setups } from './rig/setups.js'
import { createSite, KEY } from './rig/site.js'

const [[, LIVE]] = setups({ share: 'everything', functions: 'closures', isStored: false })
const IDLE = { enabled: false }
const append =
  (item) =>
  (list = []) => [...list, item]

describe('a large first result', () => {
  class Row {}

  it.each([
    ['lists', (id) => ({ tags: Array.from({ length: id % 3 }, () => [id, {}]), at: new Date(id) })],
    ['rows that differ', (id) => (id % 2 ? { a: undefined } : id % 3 ? { b: [] } : null)],
    ['odd names', (id) => JSON.parse(`{"__proto__":${id},"lengths":[1],"length":2}`)],
    ['a map', (id) => [new Map([[id, { id }]])]],
  ])('arrives as it is, with %s', async (_, makeRow) => {
    const { server, openTabs, run } = createSite(LIVE)
    server.value = { rows: Array.from({ length: 1200 }, (_, id) => makeRow(id)) }
    const screens = openTabs(2).map((tab) => tab.show())
    await run()
    for (const { data } of screens) expect(data).toStrictEqual(server.value)
    expect(server.count).toBe(1)
  })

  it.each([
    ['can', () => ({})],
    ['cannot', () => new Row()],
  ])('that %s cross keeps the write that follows it at once', async (_, makeRow) => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
    onTestFinished(() => warn.mockRestore())
    const { server, openTabs, run } = createSite(LIVE)
    const [a, b] = openTabs(2)
    await run()
    server.value = Array.from({ length: 600 }, makeRow)
    const inA = a.show()
    const stop = inA.observer.subscribe(({ data }) => {
      if (!data) return
      stop()
      a.client.setQueryData(KEY, append('more'))
    })
    await run()
    const inB = b.show({ ...IDLE, queryKey: ['other'] })
    a.client.setQueryData(['other'], 1)
    await run()
    expect([inA.data.length, inA.result.fetchStatus, inB.data, server.count]).toEqual([
      601,
      'idle',
      1,
      1,
    ])
  })
})
