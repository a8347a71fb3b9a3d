import { describe, expect, it } from 'vitest'
import { byKind } from './rig/cases.js'
import { LIKES } from './rig/mutations.js'
import { openPair } from './rig/pair.js'
import { httpError } from './rig/server.js'

// The worker lacks the update, so other tabs learn of the edit as of any write, at its success.
describe.each(byKind({ isServed: false }))('%s', (_, options) => {
  async function openOther() {
    const app = await openPair(options, LIKES, { staleTime: Infinity })
    const other = app.open().show(LIKES, { staleTime: Infinity })
    await app.run()
    app.server.writeMs = 500
    return { ...app, own: app.screens[0], other }
  }

  it('shows only in its own tab until it succeeds', async () => {
    const { run, a, own, other } = await openOther()
    a.like()
    await run()
    expect([own.shown, other.shown]).toEqual([[0, 1], [0]])
    await run(2000)
    expect(own.shown).toEqual([0, 1])
    expect(other.result).toMatchObject(
      options.share === 'everything' ? { data: 1 } : { data: 0, isStale: true },
    )
  })

  it.each([
    ['fails', ({ server }) => server.refuseNext(httpError(422))],
    ['goes with its tab', ({ a }) => (a.setOnline(false), setTimeout(a.close, 100))],
  ])('leaves no trace in another tab if it %s', async (_, prepare) => {
    const app = await openOther()
    prepare(app)
    app.a.like()
    await app.run(2000)
    expect(app.other.shown).toEqual([0])
  })

  it("is counted once in both tabs if the other's refetch finds it", async () => {
    const { run, a, own, other } = await openOther()
    a.like()
    await run(600)
    other.refetch()
    await run(2000)
    expect([own.shown, other.shown]).toEqual(Array(2).fill([0, 1]))
  })
})
