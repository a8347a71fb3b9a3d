import { expect, savesAt, test, withEachFunctionKind } from '../../harness/index.js'

const FRESH = { staleTime: Infinity }

withEachFunctionKind(() => {
  test('over a slow port, reads are current and no echo shows an older value', async ({
    server,
    openTab,
  }) => {
    server.endpoint('counter').returns(0)
    const a = await openTab({ relayDelayMs: 100 })
    await a.observe('counter', FRESH)
    await a.settlesOn('counter', 0)

    const reads = await a.run(async ({ client }) => {
      const addAndRead = () => {
        client.setQueryData<number>(['counter'], (n) => n! + 1)
        return client.getQueryData(['counter'])
      }
      const reads = [addAndRead(), addAndRead(), addAndRead()]
      // Spread over a round trip, so that echoes land between these writes.
      while (reads.length < 7) {
        await new Promise((resolve) => setTimeout(resolve, 80))
        reads.push(addAndRead())
      }
      return reads
    })

    expect(reads).toEqual([1, 2, 3, 4, 5, 6, 7])
    await a.settlesOn('counter', 7)
    const shown = (await a.shown('counter')) as number[]
    expect(shown).toEqual(shown.toSorted())
    expect(await a.workerState('counter')).toMatchObject({ data: 7 })
  })

  test('a tab that joins amid removals applies each of them once', async ({ server, openTab }) => {
    const rows = Array.from({ length: 5_000 }, (_, id) => id)
    server.endpoint('rows').returns(rows)
    const a = await openTab()
    await a.run((app) => app.client.prefetchQuery(app.queryOptions('rows')))
    const timer = await a.run(({ client, log }) =>
      window.setInterval(() => {
        client.setQueryData<number[]>(['rows'], (list) => list!.slice(1))
        log.push('removed')
      }, 20),
    )

    const b = await openTab()
    await b.observe('rows', FRESH)
    await expect.poll(() => b.run((app) => app.watch('rows').shown.length)).toBeGreaterThan(10)
    const removals = await a.run(({ log }, timer) => {
      clearInterval(timer)
      return log.length
    }, timer)
    await a.flush()

    await b.settlesOn('rows', rows.slice(removals))
    expect((await b.workerState('rows'))?.data).toEqual(rows.slice(removals))
    const lengths = await b.run((app) => app.watch('rows').shown.map((list) => (list as []).length))
    expect(lengths).toEqual([...new Set(lengths)].sort((left, right) => right - left))
  })

  test('an optimistic edit, its rollback and one refetch show in the tab that observes', async ({
    server,
    openTab,
  }) => {
    const todos = server.endpoint('todos').returns(['milk'])
    const save = server.endpoint('save').failsWith(500).hold()
    const [a, b] = await Promise.all([openTab(), openTab()])
    await b.observe('todos', FRESH)
    await b.settlesOn('todos', ['milk'])
    todos.returns(['milk', 'tea']).hold()

    await a.run((app) => {
      const { client, log } = app
      app.save('eggs', {
        async onMutate(text) {
          log.push('onMutate')
          // This tab has never used the key, so only an async read finds it.
          const before = await client.ensureQueryData(app.queryOptions('todos'))
          client.setQueryData<string[]>(['todos'], (list) => [...list!, text])
          return before
        },
        onSuccess: () => log.push('onSuccess'),
        onError(_error, _text, before) {
          log.push('onError')
          client.setQueryData(['todos'], before)
        },
        onSettled() {
          log.push('onSettled')
          return client.invalidateQueries({ queryKey: ['todos'] })
        },
      })
    })
    await b.settlesOn('todos', ['milk', 'eggs'])

    save.release()
    await expect
      .poll(() => b.result('todos'))
      .toMatchObject({ data: ['milk'], fetchStatus: 'fetching' })

    todos.release()
    await b.settlesOn('todos', ['milk', 'tea'])
    await expect.poll(() => a.saves()).toMatchObject([{ status: 'error', error: { status: 500 } }])
    expect(await b.shown('todos')).toEqual([['milk'], ['milk', 'eggs'], ['milk'], ['milk', 'tea']])
    expect(await a.run(({ log }) => log)).toEqual(['onMutate', 'onError', 'onSettled'])
    expect(await b.run(({ client }) => client.getMutationCache().getAll().length)).toBe(0)
    expect([save.count, todos.count]).toEqual([1, 2])
  })

  test('mutations of one scope go out one at a time, across tabs', async ({ server, openTabs }) => {
    const save = server.endpoint('save').hold()
    const sent = () => savesAt(server)
    const tabs = await openTabs(3)
    const texts = ['first', 'second', 'third']

    for (const [turn, tab] of tabs.entries()) {
      await tab.run((app, text) => app.save(text, { scope: { id: 'list' } }), texts[turn]!)
      if (turn === 0) await expect.poll(sent).toEqual(['first'])
      else await expect.poll(() => tab.saves()).toMatchObject([{ isPaused: true }])
      await tab.flush()
    }

    for (const [turn, tab] of tabs.entries()) {
      await expect.poll(sent).toEqual(texts.slice(0, turn + 1))
      save.releaseOne()
      await expect
        .poll(() => tab.saves())
        .toMatchObject([{ status: 'success', isPaused: false, data: turn + 1 }])
    }
  })
})
