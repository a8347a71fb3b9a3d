import { StrictMode } from 'react'
import { describe, expect, it, vi } from 'vitest'
import { ErrorBoundary, render, renderHook, settle, until } from './testing/page.js'
import { createSource } from './testing/source.js'
import { TARGETS } from './testing/targets.js'

describe.each(TARGETS)('$name', ({ library, createClient }) => {
  const { useIsMutating, useMutation, useMutationState, useQuery } = library

  describe('useMutation', () => {
    it('goes from idle to success and back, with one mutate function, in StrictMode', async () => {
      const [client, source] = [createClient(), createSource()]
      const hook = renderHook(
        () => useMutation({ mutationFn: source.call }, client),
        undefined,
        (node) => <StrictMode children={node} />,
      )
      const { mutate, status } = hook.now()
      expect([status, mutate('in')]).toEqual(['idle', undefined])
      await hook.matches({ status: 'pending', variables: 'in' })
      await source.resolve('out')
      await hook.matches({ status: 'success', data: 'out' })
      hook.now().reset()
      await hook.matches({ status: 'idle', data: undefined, mutate })
      expect(source.calls).toHaveLength(1)
    })

    it('rejects from mutateAsync, and never from mutate', async () => {
      const client = createClient()
      const mutationFn = (message: string) => Promise.reject(new Error(message))
      const hook = renderHook(() => useMutation({ mutationFn }, client))
      await expect(hook.now().mutateAsync('loud')).rejects.toThrow('loud')
      hook.now().mutate('quiet')
      await hook.matches({ error: { message: 'quiet' } })
    })

    it("calls the last render's callbacks, and those of a call only while mounted", async () => {
      const [client, source, log] = [createClient(), createSource(), vi.fn()]
      const hook = renderHook(
        (label) => useMutation({ mutationFn: source.call, onSuccess: () => log(label) }, client),
        'old',
      )
      const first = hook.now().mutateAsync(1, { onSuccess: () => log('first call') })
      hook.rerender('new')
      await source.resolve('a')
      await first
      const second = hook.now().mutateAsync(2, { onSuccess: () => log('second call') })
      hook.unmount()
      await source.resolve('b')
      await second
      expect(log.mock.calls.flat()).toEqual(['new', 'first call', 'new'])
    })

    it('shows an optimistic edit, and rolls it back', async () => {
      const [client, { queryKey, call, reject }] = [createClient(), createSource()]
      const hook = renderHook(() => ({
        data: useQuery({ queryKey, queryFn: call, initialData: 'a', enabled: false }, client).data,
        edit: useMutation(
          {
            mutationFn: call,
            onMutate: (next) => {
              const before = client.getQueryData(queryKey)
              client.setQueryData(queryKey, next)
              return before
            },
            onError: (_error, _next, before) => client.setQueryData(queryKey, before),
          },
          client,
        ),
      }))
      hook.now().edit.mutate('b')
      await hook.matches({ data: 'b' })
      await reject('refused')
      await hook.matches({ data: 'a', edit: { isError: true } })
    })

    it('throws the errors that throwOnError picks', async () => {
      const [client, source] = [createClient(), createSource()]
      function Save() {
        const throwOnError = (error: Error) => error.message === 'fatal'
        const { mutate, error } = useMutation({ mutationFn: source.call, throwOnError }, client)
        return <button onClick={() => mutate(0)}>{error?.message}</button>
      }
      const page = render(<ErrorBoundary children={<Save />} />)
      page.click()
      await source.reject('mild')
      await page.shows('mild')
      page.click()
      await source.reject('fatal')
      await page.shows('caught fatal')
    })
  })

  it('useIsMutating and useMutationState follow the mutations that match', async () => {
    const [client, a, b] = [createClient(), createSource(), createSource()]
    const watcher = renderHook(
      (mutationKey) => ({
        all: useIsMutating(undefined, client),
        some: useIsMutating({ mutationKey }, client),
        variables: useMutationState(
          { filters: { mutationKey }, select: (mutation) => mutation.state.variables },
          client,
        ),
        statuses: useMutationState(undefined, client).map((state) => state.status),
      }),
      ['a'],
    )
    const hook = renderHook(() => [
      useMutation({ mutationKey: ['a'], mutationFn: a.call }, client),
      useMutation({ mutationKey: ['b'], mutationFn: b.call }, client),
    ])
    hook.now().forEach(({ mutate }, index) => mutate(index))
    await watcher.becomes({ all: 2, some: 1, variables: [0], statuses: ['pending', 'pending'] })
    const { variables } = watcher.now()
    await a.resolve('a')
    await watcher.becomes({ all: 1, some: 0, variables: [0], statuses: ['success', 'pending'] })
    expect(watcher.now().variables).toBe(variables)

    watcher.rerender(['b'])
    await b.resolve('b')
    await watcher.becomes({ all: 0, some: 0, variables: [1], statuses: ['success', 'success'] })
  })

  it('useMutationState comes to rest with a select that makes a new Date each time', async () => {
    const client = createClient()
    const watcher = renderHook(() =>
      useMutationState({ select: ({ state }) => new Date(state.submittedAt) }, client),
    )
    await renderHook(() => useMutation({ mutationFn: async () => 1 }, client))
      .now()
      .mutateAsync()
    await until(() => watcher.now().length === 1)
    await settle(client)
    const renders = watcher.values.length
    await settle(client)
    expect(watcher.values).toHaveLength(renders)
  })
})
