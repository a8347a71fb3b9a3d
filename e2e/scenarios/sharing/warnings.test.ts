/** In development, what no level can mend is pointed out once. */
import { persistQueryClientSubscribe } from '@tanstack/query-persist-client-core'
import { describe, expect, it } from 'vitest'
import { httpError } from './rig/backend.js'
import { LEVELS } from './rig/setups.js'
import { createSite, KEY } from './rig/site.js'
import { captureWarnings } from './rig/warnings.js'

describe.each(LEVELS)("a thrown value at '%s'", (share) => {
  async function warningsAfterFailures(makeError, codecs) {
    const warnings = captureWarnings()
    const { server, run, open } = createSite({ share, functions: 'closures', isStored: false })
    server.failWith(makeError)
    const screen = open({ codecs }).show({ retry: 2, retryDelay: 10 })
    await run(1000)
    screen.refetch()
    await run(1000)
    expect(server.count).toBe(6)
    return warnings
  }

  it('brings one warning, with the key and the cure, if its class has no codec', async () => {
    class ApiError extends Error {}
    expect(await warningsAfterFailures(() => new ApiError())).toEqual([
      expect.stringMatching(/(?=.*\["todos"\])(?=.*codec)/s),
    ])
  })

  it('brings no warning if its class has a codec', async () => {
    class ApiError extends Error {}
    const codecs = [{ name: 'ApiError', type: ApiError }]
    expect(await warningsAfterFailures(() => new ApiError(), codecs)).toEqual([])
  })

  it('brings no warning if it is a plain Error', async () => {
    expect(await warningsAfterFailures(() => httpError(500))).toEqual([])
  })
})

describe('a whole-cache persister', () => {
  /** Two tabs that show one query, offline. */
  async function offlineTabs() {
    const warnings = captureWarnings()
    const site = createSite({ share: 'everything', functions: 'closures', isStored: false })
    const [a, b] = site.openTabs(2)
    for (const tab of [a, b]) tab.show()
    await site.run()
    for (const tab of [a, b]) tab.onlineManager.setOnline(false)
    const addTodo = async () => {
      void a.mutate({
        mutationKey: ['addTodo'],
        mutationFn: () => site.server.save(1),
        onMutate: () => a.client.setQueryData(KEY, (count) => count + 1),
      })
      await site.run()
    }
    const changeIn = async (tab) => {
      tab.client.setQueryData(['draft'], (text = '') => `${text}.`)
      await site.run()
    }
    return { ...site, warnings, a, b, addTodo, changeIn }
  }

  function persist({ client }) {
    const persister = { persistClient() {}, restoreClient() {}, removeClient() {} }
    persistQueryClientSubscribe({ queryClient: client, persister })
  }

  it("brings one warning, with the key, when it overwrites another tab's paused mutation", async () => {
    const { warnings, a, b, addTodo, changeIn } = await offlineTabs()
    for (const tab of [a, b]) persist(tab)
    await addTodo()
    await changeIn(b)
    await changeIn(b)
    expect(warnings).toEqual([expect.stringMatching(/(?=.*\["addTodo"\])(?=.*persist)/s)])
  })

  it('brings no warning in the tab that has the paused mutation', async () => {
    const { warnings, a, addTodo, changeIn } = await offlineTabs()
    persist(a)
    await addTodo()
    await changeIn(a)
    expect(warnings).toEqual([])
  })

  it('brings no warning once the mutation has been sent', async () => {
    const { run, warnings, a, b, addTodo, changeIn } = await offlineTabs()
    await addTodo()
    for (const tab of [a, b]) tab.onlineManager.setOnline(true)
    await run()
    persist(b)
    await changeIn(b)
    expect(warnings).toEqual([])
  })
})
