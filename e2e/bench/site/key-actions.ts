import { timed } from './clock.js'
import { fetchItem } from './functions.js'
import type { Library } from './library.js'

const GROUP_SIZE = 10

const keyOf = (id: number) => ['entry', Math.floor(id / GROUP_SIZE), id]

function check(isRight: boolean, claim: string): void {
  if (!isRight) throw new Error(`Wrong result. Expected that ${claim}.`)
}

/** What a tab does with many small queries. Each action checks its result and gives its time. */
export function keyActions({ client, QueryObserver, QueriesObserver, runs, flush }: Library) {
  return {
    async empty(): Promise<void> {
      client.removeQueries()
      await flush()
    },

    set: (count: number, revision: number): Promise<number> =>
      timed(() => {
        for (let id = 0; id < count; id++) client.setQueryData(keyOf(id), { id, revision })
        return flush()
      }),

    get: (count: number, revision: number): Promise<number> =>
      timed(() => {
        for (let id = 0; id < count; id++) {
          const data = client.getQueryData<{ id: number; revision: number }>(keyOf(id))
          check(data?.id === id && data.revision === revision, 'a read gives the last write')
        }
      }),

    /** Reads one entry that this tab has not used, from the worker or its disk. */
    read: (id: number): Promise<number> =>
      timed(async () => {
        const data = await client.fetchQuery<{ id: number }>({ queryKey: keyOf(id) })
        check(data.id === id, 'the stored entry comes back')
      }),

    mountAndUnmount: (count: number): Promise<number> =>
      timed(() => {
        const observers = Array.from({ length: count }, (_, id) => {
          const options = { queryKey: keyOf(id), ...runs(fetchItem) }
          return new QueryObserver(client, options)
        })
        const unsubscribes = observers.map((observer) => observer.subscribe(() => {}))
        const haveData = observers.every((observer) => observer.getCurrentResult().isSuccess)
        check(haveData, 'each observer has data')
        for (const unsubscribe of unsubscribes) unsubscribe()
        return flush()
      }),

    /** Mean times until a call has returned and settled, over `calls` prefixes from `firstGroup` on. */
    async invalidate(
      firstGroup: number,
      calls: number,
    ): Promise<{ returned: number; settled: number }> {
      let blocked = 0
      const elapsed = await timed(async () => {
        for (let group = firstGroup; group < firstGroup + calls; group++) {
          const start = performance.now()
          const invalidated = client.invalidateQueries({ queryKey: ['entry', group] })
          blocked += performance.now() - start
          await invalidated
        }
      })
      const end = (firstGroup + calls) * GROUP_SIZE
      for (let id = firstGroup * GROUP_SIZE; id < end + GROUP_SIZE; id++) {
        const { isInvalidated } = client.getQueryState(keyOf(id))!
        check(isInvalidated === id < end, 'the matches are invalidated, and no others')
      }
      return { returned: blocked / calls, settled: elapsed / calls }
    },

    /** From making a `QueriesObserver` until its listener has every result. */
    async fetchInParallel(count: number): Promise<number> {
      const queries = Array.from({ length: count }, (_, id) => ({
        queryKey: ['item', id],
        ...runs(fetchItem),
      }))
      let observer!: InstanceType<typeof QueriesObserver>
      let done = 0
      const elapsed = await timed(
        () =>
          new Promise<void>((resolve) => {
            observer = new QueriesObserver(client, queries)
            observer.subscribe((results) => {
              while (results[done]?.isSuccess) done++
              if (done === count) resolve()
            })
          }),
      )
      const ids = observer.getCurrentResult().map(({ data }) => (data as { id: number }).id)
      const isInOrder = ids.every((id, at) => id === at)
      check(isInOrder, 'each query has its own data')
      observer.destroy()
      return elapsed
    },
  }
}
