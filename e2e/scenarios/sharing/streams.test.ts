/** A stream's chunks are shown once, whichever tabs run it. */
import { describe, expect, it, vi } from 'vitest'
import { experimental_streamedQuery as streamedQuery } from '../../../client/index.js'
import { later } from './rig/backend.js'
import { setups } from './rig/setups.js'
import { createSite } from './rig/site.js'

const CHUNKS = [0, 1, 2, 3, 4, 5, 6, 7]

function showStream(tab, options = {}) {
  const streamFn = vi.fn(async function* () {
    for (const chunk of CHUNKS) yield await later(100, chunk)
  })
  const queryFn = streamedQuery({ streamFn, ...options })
  return Object.assign(tab.show({ queryFn, staleTime: Infinity }), { streamFn })
}

describe.each(setups({ functions: 'closures' }))('%s', (_, setup) => {
  it.each(['append', 'reset', 'replace'])(
    "has each chunk once when the streaming tab closes halfway, with refetchMode '%s'",
    async (refetchMode) => {
      const { run, openTabs } = createSite(setup)
      const [a, b] = openTabs(2)
      showStream(a, { refetchMode })
      await run(50)
      const inB = showStream(b, { refetchMode })
      await run(400)
      a.close()
      await run(2000)
      expect(inB.result).toMatchObject({ data: CHUNKS, fetchStatus: 'idle' })
    },
  )

  it('reduces each chunk once when two streaming tabs close in turn', async () => {
    const { run, openTabs } = createSite(setup)
    const options = { refetchMode: 'append', reducer: (text, n) => text + n, initialValue: '' }
    const tabs = openTabs(3)
    const screens = tabs.map((tab) => showStream(tab, options))
    for (const tab of tabs.slice(0, 2)) {
      await run(350)
      tab.close()
    }
    await run(2000)
    expect(screens[2].data).toBe('01234567')
  })

  it('appends a refetch once when the refetching tab closes halfway', async () => {
    const { run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    const [inA, inB] = [a, b].map((tab) => showStream(tab, { refetchMode: 'append' }))
    await run(2000)
    inA.refetch()
    await run(450)
    a.close()
    await run(2000)
    // Nobody need finish a refetch that only the closed tab asked for.
    expect([CHUNKS, [...CHUNKS, ...CHUNKS]]).toContainEqual(inB.data)
  })

  it('has each chunk once when the worker dies with the streaming tab', async () => {
    const { world, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    showStream(a, { refetchMode: 'append' })
    await run(50)
    const inB = showStream(b, { refetchMode: 'append' })
    await run(400)
    a.close()
    world.killWorker()
    await run(5000)
    expect(inB.result).toMatchObject({ data: CHUNKS, fetchStatus: 'idle' })
  })

  it('leaves no half of a stream to a tab that opens after the streaming one has closed', async () => {
    const { run, open } = createSite(setup)
    const a = open()
    showStream(a, { refetchMode: 'append' })
    await run(450)
    a.close()
    await run(100)
    const inB = showStream(open(), { refetchMode: 'append' })
    await run(2000)
    expect(inB.data).toEqual(CHUNKS)
  })

  if (setup.share === 'everything') return

  it('runs in each tab, which sees every chunk', async () => {
    const { run, openTabs } = createSite(setup)
    const screens = openTabs(2).map((tab) => showStream(tab))
    await run(2000)
    for (const { shown, streamFn } of screens) {
      expect(streamFn).toHaveBeenCalledOnce()
      expect(shown).toEqual(CHUNKS.map((last) => CHUNKS.slice(0, last + 1)))
    }
  })
})
