/** `share` sets a client's level, and a query's `shared` overrides it. */
import { describe, expect, it, vi } from 'vitest'
import { connect } from '../../../client/index.js'
import { LEVELS } from './rig/setups.js'
import { createSite, KEY } from './rig/site.js'

const siteAt = (share) => createSite({ share, functions: 'closures', isStored: false })

const naming = (...choices) =>
  expect.objectContaining({
    name: 'TypeError',
    message: expect.stringMatching(
      new RegExp(choices.map((word) => `(?=.*${word})`).join(''), 's'),
    ),
  })

it.each(['all', 'Requests', '', true, 0])('refuses share: %j, naming the choices', (share) => {
  expect(() => connect({ sharedWorker: vi.fn(), share })).toThrow(naming('requests', 'everything'))
})

describe.each(LEVELS)("at '%s'", (share) => {
  it.each(['everything', 'request', 'false', 0])(
    'refuses shared: %j, naming the choices',
    (shared) => {
      const a = siteAt(share).open()
      expect(() => a.show({ shared })).toThrow(naming('requests', 'true', 'false'))
    },
  )
})

it.each([
  { share: undefined, shared: undefined, requests: 1, isLive: true },
  { share: 'everything', shared: undefined, requests: 1, isLive: true },
  { share: 'everything', shared: 'requests', requests: 1, isLive: false },
  { share: 'everything', shared: false, requests: 2, isLive: false },
  { share: 'requests', shared: undefined, requests: 1, isLive: false },
  { share: 'requests', shared: true, requests: 1, isLive: true },
  { share: 'requests', shared: false, requests: 2, isLive: false },
])(
  'with share: $share and shared: $shared, two tabs make $requests requests (live: $isLive)',
  async ({ share, shared, requests, isLive }) => {
    const { server, run, openTabs } = siteAt(share)
    const [a, b] = openTabs(2)
    const [inA, inB] = [a, b].map((tab) => tab.show({ shared }))
    await run()
    a.client.setQueryData(KEY, 'written')
    await run()
    expect([server.count, inA.data, inB.data]).toEqual([
      requests,
      'written',
      isLive ? 'written' : 0,
    ])
  },
)

it('takes the level of a key from its query defaults, and leaves other keys live', async () => {
  const { run, openTabs } = siteAt('everything')
  const [a, b] = openTabs(2)
  for (const { client } of [a, b]) client.setQueryDefaults(['form'], { shared: 'requests' })
  const keys = [['form', 1], ['list']]
  const screens = keys.map((queryKey) => b.show({ queryKey }))
  await run()
  for (const queryKey of keys) a.client.setQueryData(queryKey, 'written')
  await run()
  expect(screens.map(({ data }) => data)).toEqual([0, 'written'])
})

it("shares a request between levels, and keeps a live tab's write from the other", async () => {
  const { server, run, open } = siteAt('everything')
  const [live, safe] = [open(), open({ connect: { share: 'requests' } })]
  const [, inSafe] = [live, safe].map((tab) => tab.show())
  await run()
  live.client.setQueryData(KEY, 'written')
  await run()
  expect([server.count, inSafe.shown]).toEqual([1, [0]])
})
