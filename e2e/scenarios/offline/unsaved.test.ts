import { describe, expect, it } from 'vitest'
import { fakeStorage } from '../../world/fake-storage.js'
import { createApp } from './rig/app.js'

const DRAFT = ['draft']

/** A browser tab whose worker ends with its page, at once. */
async function reloadAfter(write, { between = async (_app) => {}, ...options } = {}) {
  const app = createApp(options)
  const storage = fakeStorage()
  const { items } = storage
  const platform = { stall() {}, sessionStorage: () => storage }
  const tab = app.open({ platform })
  await app.run()
  write(tab.client)
  app.world.worker.process.pause()
  await tab.unload()
  app.closeBrowser()
  const left = [...items.values()].flatMap((text) => JSON.parse(text))
  await app.run()
  await between(app)
  const screen = app.open({ platform }).watch(DRAFT)
  await app.run()
  expect(items.size).toBe(0)
  return { app, left, shown: screen.shown }
}

const writeDraft = (client) => client.setQueryData(DRAFT, 'text')

describe('a write that the last worker had no time to store', () => {
  it('is shown by the next page, and stored', async () => {
    const { app, shown } = await reloadAfter(writeDraft)
    expect(shown).toEqual(['text'])
    app.closeBrowser()
    const screen = app.open().watch(DRAFT)
    await app.run()
    expect(screen.shown).toEqual(['text'])
  })

  it.each([
    ['a later write', (client) => client.setQueryData(DRAFT, 'later'), ['later']],
    ['a clear', (client) => client.clear(), []],
  ])('gives way to %s in another tab', async (_, act, expected) => {
    const between = async (app) => {
      act(app.open().client)
      await app.run(1000)
      app.closeBrowser()
    }
    expect((await reloadAfter(writeDraft, { between })).shown).toEqual(expected)
  })

  it('is not given to a build with another buster', async () => {
    const between = async (app) => app.deploy()
    expect((await reloadAfter(writeDraft, { between })).shown).toEqual([])
  })

  it('is not left if JSON would change it', async () => {
    const { left } = await reloadAfter((client) => client.setQueryData(DRAFT, [new Date()]))
    expect(left).toEqual([])
  })

  it('is not left if the tab keeps it off the disk', async () => {
    const { left } = await reloadAfter((client) => {
      client.setQueryDefaults(DRAFT, { persist: false })
      writeDraft(client)
    })
    expect(left).toEqual([])
  })

  it.each([
    ['keeps it off the disk', { serve: { queries: [{ queryKey: DRAFT, persist: false }] } }],
    ['has no disk', { isStored: false, kind: 'a worker mutation' }],
  ])('is not left if the worker %s', async (_, options) => {
    expect((await reloadAfter(writeDraft, options)).left).toEqual([])
  })
})

describe('a clear that no worker has had', () => {
  it('is delivered by the next tab, which never shows the old data', async () => {
    const { world, script, open, run, closeBrowser } = createApp()
    writeDraft(open().client)
    await run(1000)
    closeBrowser()
    script.state = 'missing'
    open().client.clear()
    await run(1000)
    closeBrowser()
    script.arrive()
    const screen = open().watch(DRAFT)
    await run(1000)
    expect(screen.shown).toEqual([])
    expect(world.disks.all('query')).toEqual([])
    expect(world.localStorage.items.size).toBe(0)
  })
})
