import { describe, expect, it } from 'vitest'
import { createApp } from './rig/app.js'

const KEY = ['notes']

const append =
  (note) =>
  (notes = []) => [...notes, note]

describe.each([false, true])('with persistence: %s', (isStored) => {
  /** A writes and is paused. The worker dies, B writes under the next, and A wakes. */
  async function diverge({ start, byA, byB, pauseMs = 10_000, meanwhile = () => {} }) {
    const app = createApp({ isStored, kind: 'a worker mutation' })
    const { world, open, run } = app
    const [a, b] = [open(), open()]
    const screens = [a.watch(KEY)]
    if (start !== undefined) {
      a.client.setQueryData(KEY, start)
      b.watch(KEY)
      await run()
      b.ports[0][1].filter = () => false
    }
    a.client.setQueryData(KEY, byA)
    await app.settle(a.client.flush())
    a.process.pause()
    world.killWorker()
    await run()
    b.client.setQueryData(KEY, byB)
    screens.push(b.watch(KEY))
    await run(pauseMs)
    meanwhile({ ...app, b })
    await run()
    a.process.resume()
    await run(1000)
    screens.push(open().watch(KEY))
    await run()
    return screens.map(({ data }) => data)
  }
  const everywhere = (data) => Array(3).fill(data)
  const sorted = (lists) => lists.map((list) => list.toSorted())

  it.each([500, 1500, 2500, 10_000, 60_000])(
    'keeps both writes if the only holder is paused for %i ms',
    async (pauseMs) => {
      const ends = await diverge({ byA: ['a'], byB: append('b'), pauseMs })
      expect(ends).toEqual(everywhere(['a', 'b']))
    },
  )

  it('keeps what both had once, and what each appended', async () => {
    const ends = await diverge({ start: ['old'], byA: append('a'), byB: append('b') })
    expect(sorted(ends)).toEqual(everywhere(['a', 'b', 'old']))
    expect(ends).toEqual(everywhere(ends[0]))
  })

  it('adds up a counter', async () => {
    const ends = await diverge({ start: 100, byA: (n) => n + 1, byB: (n) => n + 10 })
    expect(ends).toEqual(everywhere(111))
  })

  it("keeps each side's field of an object", async () => {
    const ends = await diverge({
      start: { title: 'old', body: 'old' },
      byA: (note) => ({ ...note, title: 'a' }),
      byB: (note) => ({ ...note, body: 'b' }),
    })
    expect(ends).toEqual(everywhere({ title: 'a', body: 'b' }))
  })

  it('does not bring back an item that the other side removed', async () => {
    const byB = (notes) => notes.filter((note) => note !== 'unwanted')
    const ends = await diverge({ start: ['old', 'unwanted'], byA: append('a'), byB })
    expect(ends).toEqual(everywhere(['old', 'a']))
  })

  it('lets a later plain value replace an earlier one', async () => {
    expect(await diverge({ byA: 'a', byB: 'b' })).toEqual(everywhere('b'))
  })

  it('keeps both writes if the second worker dies too', async () => {
    const meanwhile = ({ world }) => world.killWorker()
    const ends = await diverge({ byA: ['a'], byB: append('b'), meanwhile })
    expect(sorted(ends)).toEqual(everywhere(['a', 'b']))
  })

  it('keeps both writes if the second writer has closed', async () => {
    const meanwhile = ({ b }) => b.close()
    const [inA, , inNewTab] = await diverge({ byA: ['a'], byB: append('b'), meanwhile })
    expect(sorted([inA, inNewTab])).toEqual(Array(2).fill(['a', 'b']))
  })

  it('keeps neither after a clear', async () => {
    const meanwhile = ({ b }) => b.client.clear()
    const ends = await diverge({ byA: ['a'], byB: append('b'), meanwhile })
    expect(ends).toEqual(everywhere(undefined))
  })

  it('does not mix a late copy into what has been fetched since', async () => {
    const meanwhile = ({ server, b }) => {
      server.todos = ['from the server']
      b.show(KEY)
    }
    const ends = await diverge({ byA: ['a'], byB: append('b'), meanwhile })
    expect(ends).toEqual(everywhere(['from the server']))
  })
})
