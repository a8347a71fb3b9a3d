import { describe, expect, it } from 'vitest'
import { createApp } from './rig/app.js'
import { BY_LEVEL, range } from './rig/cases.js'
import { LIKES } from './rig/mutations.js'
import { inBoth, openPair } from './rig/pair.js'

describe.each(BY_LEVEL)('%s', (_, options) => {
  it('an edit counts once, whichever millisecond the worker dies in', async () => {
    const { world, server, run, a, shown } = await openPair(
      { ...options, kind: 'a durable definition' },
      LIKES,
    )
    const moments = range(40)
    for (const ms of moments) {
      a.like()
      await run(ms)
      world.killWorker()
      // Deaths in a quicker row would make the tabs fall back.
      await run(10_500)
    }
    expect([shown(), server.likes]).toEqual([inBoth(...range(moments.length + 1)), moments.length])
  })

  it('an edit counts once, whichever millisecond the browser closes in', async () => {
    const { server, open, run, closeBrowser } = createApp(options)
    let tab = open()
    tab.show(LIKES)
    await run()
    const wrong = []
    for (const ms of range(40)) {
      tab.like()
      await run(ms)
      closeBrowser()
      await run(50)
      tab = open()
      const screen = tab.show(LIKES)
      await run(600)
      if (screen.shown.join() !== `${server.likes}`) wrong.push([ms, screen.shown, server.likes])
    }
    expect(wrong).toEqual([])
    expect(server.likes).toBeGreaterThan(30)
  })
})
