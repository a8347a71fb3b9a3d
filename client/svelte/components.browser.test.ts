import { mount } from 'svelte'
import { describe, expect, onTestFinished, test } from 'vitest'
import { focusManager, QueryClient } from './index.js'
import { createBackend } from './testing/backend.js'
import Dependent from './testing/Dependent.svelte'
import Feed from './testing/Feed.svelte'
import PagedByDeepState from './testing/PagedByDeepState.svelte'
import PagedByRune from './testing/PagedByRune.svelte'
import PagedByStore from './testing/PagedByStore.svelte'
import Parallel from './testing/Parallel.svelte'
import { createClient, render } from './testing/render.js'
import Save from './testing/Save.svelte'
import Twice from './testing/Twice.svelte'
import WorkerTodos from './testing/WorkerTodos.svelte'

const observerCounts = (client: QueryClient): number[] =>
  client
    .getQueryCache()
    .getAll()
    .map((query) => query.getObserversCount())

describe.each([
  ['in-thread', () => createClient()],
  ['on a SharedWorker', () => createClient(crypto.randomUUID())],
])('%s', (_mode, newClient) => {
  test.each([
    ['a rune', PagedByRune],
    ['a field deep in $state', PagedByDeepState],
    ['a store', PagedByStore],
  ])('a key follows %s, and the previous data stays meanwhile', async (_source, Paged) => {
    const { load, answer, requests } = createBackend()
    const client = newClient()
    const view = render(client, Paged, { load })
    expect(view.text()).toBe('fetching')
    await answer(1, 'one')
    await view.shows('one')

    view.click('next')
    expect(view.text()).toBe('one (previous)')
    await answer(2, 'two')
    await view.shows('two')
    expect(requests).toEqual([1, 2])
    expect(observerCounts(client)).toEqual([0, 1])

    await view.destroy()
    expect(observerCounts(client)).toEqual([0, 0])
  })

  test('a change to $state leaves the keys in the cache as they were', () => {
    const client = newClient()
    render(client, PagedByDeepState, { load: createBackend().load }).click('next')
    expect(client.getQueriesData({}).map(([key]) => key)).toEqual([
      ['page', { paging: { page: 1 } }],
      ['page', { paging: { page: 2 } }],
    ])
  })

  test('a query waits for the one it depends on, and shows its own error', async () => {
    const { load, answer, fail, requests } = createBackend()
    const view = render(newClient(), Dependent, { load })
    expect(view.text()).toBe('idle')
    await answer('user', 'ada')
    await fail('posts of ada', new Error('forbidden'))
    await view.shows('forbidden')
    expect(requests).toEqual(['user', 'posts of ada'])
  })

  test('a query that is first read in `$derived` starts then, and updates its twin', async () => {
    const { load, answer } = createBackend()
    const view = render(newClient(), Twice, { load })
    await answer('motto', 'old')
    await view.shows('old idle')
    view.click('open')
    await view.shows('old fetching 3')
    await answer('motto', 'newer')
    await view.shows('newer idle 5')
  })

  test('an infinite query adds pages, and keeps them while another key loads', async () => {
    const { load, answer } = createBackend()
    const view = render(newClient(), Feed, { load })
    await answer('a1', 'A1')
    await view.shows('A1 …')
    view.click('more')
    await answer('a2', 'A2')
    await view.shows('A1,A2')

    view.click('switch')
    expect(view.text()).toBe('A1,A2')
    await answer('b1', 'B1')
    await view.shows('B1 …')
  })

  test('parallel queries settle one by one and follow their list', async () => {
    const { load, answer, requests } = createBackend()
    const client = newClient()
    const view = render(client, Parallel, { load })
    expect(view.text()).toBe('fetching,fetching')
    await answer(2, 'bob')
    await view.shows('fetching,bob')
    await answer(1, 'ada')
    await view.shows('ada,bob')

    view.click('add')
    expect(view.text()).toBe('ada,bob,fetching')
    view.click('drop')
    await answer(3, 'cy')
    await view.shows('bob,cy')
    expect(requests).toEqual([1, 2, 3])
    expect(observerCounts(client)).toEqual([0, 1, 1])
  })

  test('a mutation succeeds, resets, follows its options and fails without throwing', async () => {
    const { load, answer, fail } = createBackend()
    const view = render(newClient(), Save, { load })
    expect(view.text()).toBe('idle')
    view.click('save')
    await view.shows('pending')
    await answer('inbox/note', 'saved')
    await view.shows('saved')
    view.click('reset')
    expect(view.text()).toBe('idle')

    view.click('move')
    view.click('save')
    await fail('archive/note', new Error('full'))
    await view.shows('full')
  })
})

describe('two clients of one SharedWorker', () => {
  async function connectTwo(): Promise<QueryClient[]> {
    const name = crypto.randomUUID()
    const clients = [createClient(name), createClient(name)]
    await Promise.all(clients.map((client) => client.ready()))
    for (const client of clients) expect(client.getConnection().mode).toBe('shared-worker')
    return clients
  }

  test("share the worker's functions, a mutation's invalidation and a write", async () => {
    const [left, right] = (await connectTwo()).map((client) => render(client, WorkerTodos, {}))
    await left!.shows('load 1: bread')
    await right!.shows('load 1: bread')
    left!.click('add')
    await right!.shows('load 2: bread,milk')
    right!.click('set')
    await left!.shows('load 0: set')
  })

  test('share the pages that a closure has fetched', async () => {
    const { load, answer, requests } = createBackend()
    const [left, right] = (await connectTwo()).map((client) => render(client, Feed, { load }))
    await answer('a1', 'A1')
    await right!.shows('A1 …')
    right!.click('more')
    await answer('a2', 'A2')
    await left!.shows('A1,A2')
    expect(requests).toEqual(['a1', 'a2'])
  })
})

describe('the context', () => {
  test('mounts the client for as long as its component lives', async () => {
    onTestFinished(() => focusManager.setFocused(undefined))
    const { load, answer } = createBackend()
    const view = render(new QueryClient(), PagedByRune, { load })
    await answer(1, 'one')
    await view.shows('one')

    focusManager.setFocused(false)
    focusManager.setFocused(true)
    await answer(1, 'one again')
    await view.shows('one again')

    await view.destroy()
    expect(focusManager.hasListeners()).toBe(false)
  })

  test('says what to do when it has no client', () => {
    const target = document.createElement('div')
    expect(() => mount(PagedByRune, { target, props: { load: createBackend().load } })).toThrow(
      /setQueryClientContext\(client\)/,
    )
  })
})
