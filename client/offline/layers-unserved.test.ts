import { describe, expect, it } from 'vitest'
import { byKind } from './testing/cases.js'
import { LIKES } from './testing/mutations.js'
import { openPair } from './testing/pair.js'

describe.each(byKind({ isServed: false }))('%s', (_, options) => {
  async function openOther() {
    const app = await openPair(options, LIKES)
    const other = app.open().show(LIKES)
    await app.run()
    app.server.writeMs = 500
    return { ...app, other }
  }

  it('shows in another tab while it is pending, and counts once there', async () => {
    const { run, a, other } = await openOther()
    a.like()
    await run()
    expect(other.shown).toEqual([0, 1])
    await run(2000)
    expect(other.shown).toEqual([0, 1])
  })

  it('goes from another tab when its own closes', async () => {
    const { run, a, other, setOnline } = await openOther()
    setOnline(false)
    a.like()
    await run()
    a.close()
    await run()
    expect(other.shown).toEqual([0, 1, 0])
  })

  it("is counted once by its tab and another, whatever the other's refetch finds", async () => {
    const { run, a, screens, other } = await openOther()
    a.like()
    await run(600)
    other.refetch()
    await run(2000)
    expect([screens[0].shown, other.shown]).toEqual(Array(2).fill([0, 1]))
  })
})
