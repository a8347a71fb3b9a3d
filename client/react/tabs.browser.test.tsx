import { Suspense, type ReactNode } from 'react'
import { describe, expect, it } from 'vitest'
import { QueryErrorResetBoundary, useMutation, useQuery, useSuspenseQuery } from './index.js'
import type { QueryClient, UseSuspenseQueryOptions } from './index.js'
import { ErrorBoundary, render, renderHook, settle } from './testing/page.js'
import { createSource } from './testing/source.js'
import { openTab, workerRequests } from './testing/targets.js'

function renderSuspended(options: UseSuspenseQueryOptions<string>, client: QueryClient) {
  const Reader = (): ReactNode => useSuspenseQuery(options, client).data
  return render(
    <QueryErrorResetBoundary>
      {({ reset }) => (
        <ErrorBoundary onReset={reset}>
          <Suspense fallback="loading" children={<Reader />} />
        </ErrorBoundary>
      )}
    </QueryErrorResetBoundary>,
  )
}

describe('two tabs', () => {
  it("share one request and each other's edits", async () => {
    const [a, b, id] = [openTab(), openTab(), crypto.randomUUID()]
    const queryKey = ['served', id]
    const hook = renderHook(() => [useQuery({ queryKey }, a).data, useQuery({ queryKey }, b).data])
    await hook.becomes(['worker 1', 'worker 1'])
    a.setQueryData(queryKey, 'edited')
    await hook.becomes(['edited', 'edited'])
    expect(await workerRequests(id)).toBe(1)
  })

  it('suspend on one request', async () => {
    const [a, b, source] = [openTab(), openTab(), createSource()]
    const pages = [a, b].map((client) => renderSuspended(source.options, client))
    await Promise.all([a.flush(), b.flush()])
    await source.resolve('a')
    for (const page of pages) await page.shows('a')
    expect(source.calls).toHaveLength(1)
  })

  it("a suspense query respects the worker's staleTime", async () => {
    const [a, b, id] = [openTab(), openTab(), crypto.randomUUID()]
    a.setQueryData(['served', id], 'earlier', { updatedAt: Date.now() - 5000 })
    await a.flush()
    await renderSuspended({ queryKey: ['served', id] }, b).shows('earlier')
    await settle(b)
    expect(await workerRequests(id)).toBe(0)
  })

  it("a suspense query shows another tab's stale data while it refetches", async () => {
    const [a, b, source] = [openTab(), openTab(), createSource()]
    a.setQueryData(source.queryKey, 'stale', { updatedAt: Date.now() - 5000 })
    await a.flush()
    const page = renderSuspended(source.options, b)
    await page.shows('stale')
    await source.resolve('fresh')
    await page.shows('fresh')
  })

  it("a new tab gets a try of its own after another tab's error", async () => {
    const [a, b, c, source] = [openTab(), openTab(), openTab(), createSource()]
    await Promise.all([a.prefetchQuery(source.options), source.reject('first')])
    const suspended = renderSuspended(source.options, b)
    await source.reject('second')
    await suspended.shows('caught second')

    const Reader = () => useQuery({ ...source.options, throwOnError: true }, c).data
    const page = render(<ErrorBoundary children={<Reader />} />)
    await source.resolve('a')
    await page.shows('a')
  })

  it('a suspense query loads again after another tab has removed it', async () => {
    const [a, b, id] = [openTab(), openTab(), crypto.randomUUID()]
    const page = renderSuspended({ queryKey: ['served', id] }, b)
    await page.shows('worker 1')
    a.removeQueries({ queryKey: ['served', id] })
    await page.shows('worker 2')
  })
})

describe("the worker's functions", () => {
  it('throw to the error boundary, and run again on reset', async () => {
    const page = renderSuspended({ queryKey: ['missing', crypto.randomUUID()] }, openTab())
    await page.shows('caught worker 1')
    page.click()
    await page.shows('caught worker 2')
  })

  it('run once for a suspense query that the worker gives a gcTime of 0', async () => {
    const [client, id] = [openTab(), crypto.randomUUID()]
    await renderSuspended({ queryKey: ['uncached', id] }, client).shows('worker 1')
    await settle(client)
    expect(await workerRequests(id)).toBe(1)
  })

  it('serve useMutation by its key', async () => {
    const client = openTab()
    const hook = renderHook(() =>
      useMutation<number, Error, number>({ mutationKey: ['double'] }, client),
    )
    hook.now().mutate(21)
    await hook.matches({ status: 'success', data: 42 })
  })
})
