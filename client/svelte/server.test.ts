import type { Component } from 'svelte'
import { render } from 'svelte/server'
import { expect, onTestFinished, test, vi } from 'vitest'
import { focusManager, QueryClient } from './index.js'
import Feed from './testing/Feed.svelte'
import PagedByRune from './testing/PagedByRune.svelte'
import PagedByStore from './testing/PagedByStore.svelte'
import Parallel from './testing/Parallel.svelte'
import Save from './testing/Save.svelte'
import WithClient from './testing/WithClient.svelte'

function renderOutput(client: QueryClient, Child: Component, load: () => void): string | undefined {
  const { body } = render(WithClient, { props: { client, Child, props: { load } } })
  return /<output>(.*)<\/output>/.exec(body)?.[1]
}

test.each([
  ['a query with a getter', PagedByRune, 'fetching'],
  ['a query with a store', PagedByStore, 'fetching'],
  ['an infinite query', Feed, 'fetching'],
  ['parallel queries', Parallel, 'fetching,fetching'],
  ['a mutation', Save, 'idle'],
])("%s renders as in the browser's first frame, and starts nothing", (_name, Child, expected) => {
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  const client = new QueryClient()
  const load = vi.fn()

  expect(renderOutput(client, Child, load)).toBe(expected)
  expect(load).not.toHaveBeenCalled()
  expect(client.isFetching()).toBe(0)
  expect(focusManager.hasListeners()).toBe(false)
  expect(vi.getTimerCount()).toBe(0)
})

test('prefetched data is rendered', async () => {
  const client = new QueryClient()
  await client.prefetchQuery({ queryKey: ['page', 1], queryFn: () => 'prefetched' })
  expect(renderOutput(client, PagedByRune, vi.fn())).toBe('prefetched')
})
