/** A stream's chunks are shown once, whichever tabs run it. */
import { describe, expect, it, vi } from 'vitest'
import { experimental_streamedQuery as streamedQuery } from '../../../client/index.js'
import { experimental_streamedQuery as streamedInWorker } from '../../../worker/index.js'
import { later } from './rig/backend.js'
import { setups } from './rig/setups.js'
import { createSite, KEY } from './rig/site.js'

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

describe.each(setups({ functions: 'worker functions' }))('%s', (_, setup) => {
  const STEPS = CHUNKS.map((last) => CHUNKS.slice(0, last + 1))
  const FRESH = { queryFn: undefined, staleTime: Infinity }

  function serveStream(options = {}, make = streamedInWorker) {
    const streamFn = vi.fn(async function* () {
      for (const chunk of CHUNKS) yield await later(100, chunk)
    })
    const queries = [{ queryKey: KEY, queryFn: make({ streamFn, ...options }) }]
    return { ...createSite(setup, { queries }), streamFn }
  }

  it.each([streamedInWorker, streamedQuery])(
    'streams once, and every tab sees each chunk: %#',
    async (make) => {
      const { run, openTabs, streamFn } = serveStream({}, make)
      const screens = openTabs(3).map((tab) => tab.show(FRESH))
      await run(2000)
      expect(streamFn).toHaveBeenCalledOnce()
      for (const { shown, result } of screens)
        expect([shown, result.fetchStatus]).toEqual([STEPS, 'idle'])
    },
  )

  it('gives the whole stream to a tab that opens halfway, and outlives the first tab', async () => {
    const { run, open, streamFn } = serveStream()
    const a = open()
    a.show(FRESH)
    await run(350)
    const inB = open().show(FRESH)
    await run(200)
    a.close()
    await run(2000)
    expect(inB.shown).toEqual(STEPS.slice(-inB.shown.length))
    expect([inB.shown.length > 3, streamFn.mock.calls.length]).toEqual([true, 1])
  })

  it.each([
    ['reset', STEPS[2], CHUNKS],
    ['append', [...CHUNKS, 0, 1, 2], [...CHUNKS, ...CHUNKS]],
    ['replace', CHUNKS, CHUNKS],
  ])("refetches with refetchMode '%s'", async (refetchMode, halfway, atEnd) => {
    const { run, open } = serveStream({ refetchMode })
    const screen = open().show(FRESH)
    await run(2000)
    screen.refetch()
    await run(350)
    expect(screen.data).toEqual(halfway)
    await run(2000)
    expect(screen.data).toEqual(atEnd)
  })

  it('stops at a cancel', async () => {
    const { run, open } = serveStream()
    const tab = open()
    const screen = tab.show(FRESH)
    await run(380)
    void tab.client.cancelQueries()
    await run(50)
    const count = screen.shown.length
    await run(2000)
    expect([screen.shown.length, screen.result.fetchStatus]).toEqual([count, 'idle'])
  })

  it.runIf(setup.share === 'requests')(
    'does not give a cancelled stream to another tab',
    async () => {
      const { run, openTabs } = serveStream()
      const [a, b] = openTabs(2)
      a.show(FRESH)
      await run(380)
      void a.client.cancelQueries()
      await run(50)
      const inB = b.show(FRESH)
      await run(2000)
      expect(inB.data).toEqual(CHUNKS)
    },
  )

  it('has each chunk once when the worker dies halfway', async () => {
    const { world, run, open } = serveStream({ refetchMode: 'append' })
    const screen = open().show(FRESH)
    await run(450)
    world.killWorker()
    await run(8000)
    expect(screen.result).toMatchObject({ data: CHUNKS, fetchStatus: 'idle' })
  })

  it('leaves no half of a stream to a tab that opens after the last one has closed', async () => {
    const { run, open } = serveStream({ refetchMode: 'append' })
    const a = open()
    a.show(FRESH)
    await run(450)
    a.close()
    await run(100)
    const inB = open().show(FRESH)
    await run(3000)
    expect(inB.data).toEqual(CHUNKS)
  })
})
