import { describe, expect, it } from 'vitest'
import { renderHook, settle } from './testing/page.js'
import { createSource } from './testing/source.js'
import { OUR_TARGETS, TARGETS } from './testing/targets.js'

describe.each(TARGETS)('$name', ({ library, createClient }) => {
  const { MutationObserver, useIsFetching, useIsMutating, useMutation, useMutationState } = library

  it('useIsMutating renders once for each count, also beside useMutation', async () => {
    const [client, source] = [createClient(), createSource()]
    const options = { mutationFn: source.call }
    const alone = renderHook(() => useIsMutating(undefined, client))
    const beside = renderHook(() => ({
      count: useIsMutating(undefined, client),
      mutations: [useMutation(options, client), useMutation(options, client)],
    }))
    for (const [index, { mutate }] of beside.now().mutations.entries()) {
      mutate(undefined)
      await alone.becomes(index + 1)
    }
    for (const count of [1, 0]) {
      await source.resolve('done')
      await alone.becomes(count)
    }
    await settle(client)
    expect(alone.values).toEqual([0, 1, 2, 1, 0])
    expect(beside.values.map(({ count }) => count)).toEqual([0, 1, 2, 1, 0])
  })

  it('useMutationState renders once for each selection', async () => {
    const [client, source] = [createClient(), createSource()]
    const hook = renderHook(() => useMutationState({ select: ({ state }) => state.status }, client))
    const options = { mutationFn: source.call, retry: 1, retryDelay: 0 }
    void new MutationObserver(client, options).mutate(undefined)
    await hook.becomes(['pending'])
    await source.reject('once')
    await source.resolve('done')
    await hook.becomes(['success'])
    await settle(client)
    expect(hook.values).toEqual([[], ['pending'], ['success']])
  })

  it('useIsFetching renders once for each count', async () => {
    const [client, source] = [createClient(), createSource()]
    const hook = renderHook(() => useIsFetching(undefined, client))
    void client.query({ ...source.options, retry: 1, retryDelay: 0 })
    await hook.becomes(1)
    await source.reject('once')
    await source.resolve('done')
    await hook.becomes(0)
    await settle(client)
    expect(hook.values).toEqual([0, 1, 0])
  })
})

describe.each(OUR_TARGETS)(
  '$name',
  ({ library: { MutationObserver, useIsMutating }, createClient }) => {
    it('useIsMutating ignores other changes of a mutation', async () => {
      const [client, prepare, source] = [createClient(), createSource(), createSource()]
      const hook = renderHook(() => useIsMutating(undefined, client))
      const options = { onMutate: prepare.call, mutationFn: source.call, retry: 1, retryDelay: 0 }
      void new MutationObserver(client, options).mutate(undefined)
      await hook.becomes(1)
      await prepare.resolve('context')
      await source.reject('once')
      await source.resolve('done')
      await hook.becomes(0)
      await settle(client)
      expect(hook.values).toEqual([0, 1, 0])
    })
  },
)
