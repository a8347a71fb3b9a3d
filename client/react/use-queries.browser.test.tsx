import { StrictMode } from 'react'
import { describe, expect, it } from 'vitest'
import { refetchAll, useQueries, type UseQueryResult } from './index.js'
import { ErrorBoundary, render, renderHook, settle } from './testing/page.js'
import { createSource } from './testing/source.js'
import { OUR_TARGETS, TARGETS } from './testing/targets.js'

const dataOf = (results: UseQueryResult<string>[]) => results.map((result) => result.data)

describe.each(TARGETS)('useQueries, $name', ({ library: { useQueries }, createClient }) => {
  it('follows a list that grows, turns and shrinks, in StrictMode', async () => {
    const [client, a, b] = [createClient(), createSource(), createSource()]
    const hook = renderHook(
      (queries) => dataOf(useQueries({ queries }, client)),
      [a.options],
      (node) => <StrictMode children={node} />,
    )
    await a.resolve('a')
    await hook.becomes(['a'])
    hook.rerender([b.options, a.options])
    expect(hook.now()).toEqual([undefined, 'a'])
    await b.resolve('b')
    await hook.becomes(['b', 'a'])
    hook.rerender([b.options])
    await settle(client)

    const observersOf = ({ options }: typeof a) =>
      client.getQueryCache().find(options)!.getObserversCount()
    expect([a, b].map(observersOf)).toEqual([0, 1])
    expect([a.calls.length, b.calls.length]).toEqual([1, 1])
  })

  it('renders only when what combine gives has changed', async () => {
    const [client, a, b] = [createClient(), createSource(), createSource()]
    const combine = (results: UseQueryResult<string>[]) => ({
      isDone: results.every((result) => result.data),
    })
    const hook = renderHook(() => useQueries({ queries: [a.options, b.options], combine }, client))
    await a.resolve('a')
    await settle(client)
    await b.resolve('b')
    await hook.becomes({ isDone: true })
    expect(hook.values).toEqual([{ isDone: false }, { isDone: true }])
    hook.rerender()
    expect(hook.values[2]).toBe(hook.values[1])
  })

  it('gives combine the new keys and the new closure in the same render', () => {
    const [client, a, b] = [createClient(), createSource(), createSource()]
    const [withA, withB] = [
      [{ ...a.options, initialData: 'a' }],
      [{ ...b.options, initialData: 'b' }],
    ]
    const stable = renderHook((queries) => useQueries({ queries, combine: dataOf }, client), withA)
    stable.rerender(withB)
    expect(stable.values[1]).toEqual(['b'])

    const inline = renderHook(
      (mark) => useQueries({ queries: withA, combine: (all) => dataOf(all) + mark }, client),
      '?',
    )
    inline.rerender('!')
    expect(inline.values[1]).toBe('a!')
  })

  it('neither fetches nor listens until it is subscribed', async () => {
    const [client, a] = [createClient(), createSource()]
    const hook = renderHook(
      (subscribed) => dataOf(useQueries({ queries: [a.options], subscribed }, client)),
      false as boolean,
    )
    client.setQueryData(a.queryKey, 'a')
    await settle(client)
    expect([hook.values, a.calls]).toEqual([[[undefined]], []])
    hook.rerender(true)
    await a.resolve('b')
    await hook.becomes(['b'])
  })

  it('throws the error of the entry that asks for it', async () => {
    const [client, a, b] = [createClient(), createSource(), createSource()]
    const queries = [a.options, { ...b.options, throwOnError: true }]
    const Reader = () => useQueries({ queries }, client).map((result) => result.status[0])
    const page = render(<ErrorBoundary children={<Reader />} />)
    await a.reject('mild')
    await page.shows('ep')
    await b.reject('fatal')
    await page.shows('caught fatal')
  })
})

describe.each(OUR_TARGETS)('refetchAll, $name', ({ createClient }) => {
  it('refetches side by side, and resolves with every result, failed ones too', async () => {
    const [client, a, b] = [createClient(), createSource(), createSource()]
    const queries = [a, b].map(({ options }) => ({ ...options, initialData: '', staleTime: 1e6 }))
    const hook = renderHook(() =>
      useQueries(
        { queries, combine: (all) => ({ data: dataOf(all), refetch: () => refetchAll(all) }) },
        client,
      ),
    )
    const refetched = hook.now().refetch()
    await b.resolve('b')
    await a.reject('down')
    expect(await refetched).toMatchObject([{ error: { message: 'down' } }, { data: 'b' }])
    await hook.matches({ data: ['', 'b'] })
  })
})
