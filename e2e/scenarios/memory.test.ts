/** What is over is let go. Each test asks whether an object can be collected, and measures nothing. */
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { describe, expect, it } from 'vitest'
import { inspect } from '../../client/devtools/index.js'
import { InfiniteQueryObserver, QueryObserver } from '../../client/index.js'
import { createApp, MINUTE } from './offline/rig/app.js'
import { setups } from './sharing/rig/setups.js'
import { createSite, KEY } from './sharing/rig/site.js'

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')
const nextTask = setImmediate

/** The names of those that are still there after a full collection. */
async function survivors(references: Record<string, WeakRef<object>>): Promise<string[]> {
  // An object that a `WeakRef` has given out stays until the task ends.
  await new Promise((resolve) => nextTask(resolve))
  collectGarbage()
  return Object.keys(references).filter((name) => references[name].deref())
}

describe.each(setups({ share: 'everything', isStored: false }))('%s', (_, setup) => {
  it.each(['a query', 'an infinite query'])(
    'frees the results of %s once they are replaced',
    async (kind) => {
      const { server, world, open, run } = createSite(setup)
      const tab = open()
      const isPaged = kind !== 'a query'
      const observer = isPaged
        ? new InfiniteQueryObserver(tab.client, tab.feedQuery())
        : new QueryObserver(tab.client, tab.query())
      server.respond = () => ({ rows: [{ id: server.count }] })
      const references = {}
      const noteRows = (name: string) => {
        const rowsOf = (data) => new WeakRef((data.pages?.[0] ?? data).rows)
        references[`${name} in the tab`] = rowsOf(tab.client.getQueryData(KEY))
        references[`${name} in the worker`] = rowsOf(world.partition.client.getQueryData(KEY))
      }
      const left = () => {
        // The fake ports keep the messages, and so the very objects that arrived in them.
        for (const port of tab.ports.flat()) port.sent.length = 0
        return survivors(references)
      }
      observer.subscribe(() => {})
      await run()
      noteRows('the first')
      void observer.refetch()
      await run()
      noteRows('the second')
      expect(await left()).toEqual(['the second in the tab', 'the second in the worker'])

      tab.client.setQueryData(KEY, isPaged ? { pages: [], pageParams: [] } : [])
      await run()
      expect(await left()).toEqual([])
    },
  )
})

it('frees a leased fetch once it has ended', async () => {
  const { world, open, run } = createSite(setups({ functions: 'closures' })[0][1])
  open().show()
  await run(50)
  const references = { fetch: new WeakRef(world.partition.cache.all()[0].current) }
  await run()
  expect(await survivors(references)).toEqual([])
})

describe.each([
  ['the outbox', (client) => client.getOutbox().subscribe(() => {})],
  ['the inspector', (client) => inspect(client).subscribe(() => {})],
])('a client that watches %s', (_, watch) => {
  it('leaves nothing in the worker once it is disposed', async () => {
    const { world, open, run } = createApp()
    open()
    await run()
    const tab = open()
    watch(tab.client)
    await run()
    const references = { session: new WeakRef([...world.partition.tabs].at(-1)) }
    tab.client.dispose()
    await run(2 * MINUTE)
    tab.ports.length = 0
    expect(await survivors(references)).toEqual([])
  })

  it('leaves no more questions open for a hundred subscriptions than for one', async () => {
    const { open, run } = createApp()
    const tab = open()
    const watchBriefly = async () => {
      const stop = watch(tab.client)
      await run(20)
      stop()
    }
    const countOpen = () => {
      const [asked, answered] = tab.ports[0].map(
        ({ sent }) => JSON.stringify(sent).match(/"type":"(question|answered)"/g).length,
      )
      return asked - answered
    }
    await watchBriefly()
    const atFirst = countOpen()
    for (let count = 0; count < 100; count++) await watchBriefly()
    expect([atFirst > 0, countOpen()]).toEqual([true, atFirst])
  })
})
