import { beforeEach, describe, expect, it } from 'vitest'
import { captureWarnings } from '../sharing/rig/warnings.js'
import { createApp, MINUTE } from './rig/app.js'
import { BY_LEVEL, BY_SETUP } from './rig/cases.js'
import { LIKES } from './rig/mutations.js'
import { openPair } from './rig/pair.js'
import { garble, holdsBlob } from './rig/unreadable.js'

const [ODD, DRAFT] = [['odd'], ['draft']]
const EMPTY_MODULE = new Uint8Array([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0])
const SIDES = [
  ['the tab', 0],
  ['the worker', 1],
]

beforeEach(() => void captureWarnings())

describe.each([
  ['a WebAssembly.Module', () => new WebAssembly.Module(EMPTY_MODULE)],
  ['a SharedArrayBuffer', () => new SharedArrayBuffer(8)],
  ['a view of shared memory', () => new Int32Array(new SharedArrayBuffer(8))],
  ['a module in a Map', () => new Map([['codec', new WebAssembly.Module(EMPTY_MODULE)]])],
])('%s', (_, make) => {
  it.each(BY_LEVEL)('from a closure stays in its tab %s', async (_, options) => {
    const { open, run } = createApp(options)
    const [a, b] = [open(), open()]
    const made = []
    const screen = a.show(ODD, { queryFn: () => (made.push({ value: make() }), made.at(-1)) })
    const other = b.watch(ODD)
    await run(MINUTE)
    expect([made.length, other.shown]).toEqual([1, []])
    expect(screen.data.value).toBe(made[0].value)
  })

  it('stays in the tab that writes it, and a draft of the same tick is kept', async () => {
    const { open, run, settle, closeBrowser } = createApp()
    const [tab, value] = [open(), make()]
    tab.client.setQueryData(ODD, value)
    tab.client.setQueryData(DRAFT, 'text')
    expect(await settle(tab.client.flush())).toBeUndefined()
    expect(tab.client.getQueryData(ODD)).toBe(value)
    closeBrowser()
    const screens = [ODD, DRAFT].map((key) => open().watch(key))
    await run()
    expect(screens.map(({ shown }) => shown)).toEqual([[], ['text']])
  })

  it('is refused in env and in the variables of a worker mutation', async () => {
    const { server, open, run } = createApp()
    const tab = open()
    await run()
    expect(() => tab.client.setEnv({ codec: make() })).toThrow(/env\.codec/)
    const call = tab.mutate('add', { codec: make() })
    tab.add('next')
    await run()
    expect([call.outcome, server.sent]).toEqual([expect.any(Error), ['next']])
  })
})

describe.each(SIDES)('one message that %s cannot read', (_, side) => {
  it.each(BY_SETUP)('costs nothing, wherever it falls, %s', async (_, options) => {
    const { server, run, a, screens } = await openPair(options, LIKES)
    const rounds = 8
    for (let round = 0; round < rounds; round++) {
      let countdown = round
      garble(a.ports.at(-1)[side], () => countdown-- === 0)
      a.like()
      a.client.setQueryData(DRAFT, (count = 0) => count + 1)
      await run(500)
      countdown = -1
      expect([a.client.getConnection().status, server.likes]).toEqual(['connected', round + 1])
      await run(10_000)
    }
    expect([a.mode(), a.client.getQueryData(DRAFT)]).toEqual(['shared-worker', rounds])
    expect(screens[0].shown).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8])
  })
})

describe.each(SIDES)('a value that %s can never read', (_, side) => {
  function setUp(options) {
    const app = createApp(options)
    app.script.onChannel = (...ends) => garble(ends[side], holdsBlob)
    return app
  }

  it.each(BY_LEVEL)("costs only a closure's query its sharing %s", async (_, options) => {
    const { server, open, run } = setUp(options)
    const tabs = [open(), open()]
    let calls = 0
    const queryFn = () => ({ file: new Blob([`${++calls}`]) })
    const screens = tabs.flatMap((tab) => [tab.show(ODD, { queryFn }), tab.show(LIKES)])
    await run(1000)
    const loaded = [{ file: expect.any(Blob) }, 0]
    expect(screens.map(({ data }) => data)).toEqual([...loaded, ...loaded])
    const callsAtFirst = calls
    server.likes = 1
    screens[1].refetch()
    await run(MINUTE)
    expect([calls, screens[1].shown]).toEqual([callsAtFirst, [0, 1]])
    expect(tabs.map((tab) => tab.mode())).toEqual(Array(2).fill('shared-worker'))
  })

  it('does not take along the write and the mutation of the same tick', async () => {
    const { server, open, run, settle } = setUp()
    const [a, b] = [open(), open()]
    const [, draft] = [b.watch(ODD), b.watch(DRAFT)]
    await run()
    a.client.setQueryData(ODD, new Blob(['odd']))
    a.client.setQueryData(DRAFT, (text = '') => `${text}once`)
    a.add('a')
    expect(await settle(a.client.flush(), 1000)).toBeUndefined()
    expect([draft.shown, server.sent]).toEqual([['once'], ['a']])
    expect(a.client.getQueryData(ODD)).toBeInstanceOf(Blob)
    expect([a.mode(), b.mode()]).toEqual(Array(2).fill('shared-worker'))
  })
})

it("fails by name a worker's query whose data a tab cannot read", async () => {
  const queries = [{ queryKey: ODD, queryFn: () => new Blob(['odd']) }]
  const { script, open, run } = createApp({ serve: { queries } })
  script.onChannel = (tabEnd) => garble(tabEnd, holdsBlob)
  const tab = open()
  const [odd, likes] = [tab.show(ODD, { retry: false }), tab.show(LIKES)]
  await run(1000)
  expect([tab.mode(), likes.shown]).toEqual(['shared-worker', [0]])
  expect(odd.result.error.message).toContain('["odd"]')
})

it('rejects a mutation whose variables the worker cannot read, and flush with it', async () => {
  const { server, script, open, run, settle } = createApp()
  script.onChannel = (_, workerEnd) => garble(workerEnd, holdsBlob)
  const tab = open()
  await run()
  const call = tab.mutate('add', new Blob(['odd']))
  tab.add('next')
  const flushed = await settle(tab.client.flush(), 1000)
  expect([call.outcome, flushed]).toEqual(Array(2).fill(expect.any(Error)))
  expect([server.sent, tab.mode()]).toEqual([['next'], 'shared-worker'])
})

it('falls back while no message can be read, and rejoins when they can', async () => {
  const { script, open, run } = createApp({ functions: 'closures' })
  let isBroken = true
  script.onChannel = (tabEnd) => garble(tabEnd, ({ type }) => isBroken && type === 'APPLY')
  const tab = open()
  const screen = tab.show(LIKES)
  await run(3000)
  expect([tab.client.getConnection().reason, screen.shown]).toEqual(['unreadable-message', [0]])
  isBroken = false
  await run(MINUTE)
  expect([tab.mode(), screen.shown]).toEqual(['shared-worker', [0]])
})
