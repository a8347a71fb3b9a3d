/** At 'requests', what a tab changes in place spoils no later result, in any tab. */
import { describe, expect, it } from 'vitest'
import { playOnBoth } from './rig/against-tanstack.js'
import { setups } from './rig/setups.js'
import { createSite } from './rig/site.js'

const makeRows = (length) =>
  Array.from({ length }, (_, id) => ({ id, price: (id * 7 + 20) % 31, text: 'row '.repeat(10) }))

const sortInPlace = (rows) => rows.sort((x, y) => x.price - y.price)

/** How the server wraps its rows, and a `select` that changes them in place. */
const SELECTS = {
  'sorts the result': { wrap: (rows) => rows, select: sortInPlace },
  'sorts a list in the result': { select: ({ rows }) => sortInPlace(rows) },
  'adds a placeholder row': {
    select({ rows }) {
      if (rows[0].id !== 'new') rows.unshift({ id: 'new' })
      return rows
    },
  },
  'formats a field of each row': {
    select({ rows }) {
      for (const row of rows) if (typeof row.price === 'number') row.price = `$${row.price}`
      return rows
    },
  },
}

describe.each(setups({ share: 'requests' }))('%s', (_, setup) => {
  describe.each([3, 30])('with %i rows', (length) => {
    it('refetches under a select that sorts in place, as TanStack does', async () => {
      const { ours, theirs } = await playOnBoth(setup, async (stage) => {
        const { library, client, server, query, run } = stage
        const rows = makeRows(length)
        server.respond = () => structuredClone(rows)
        const observer = new library.QueryObserver(client, query({ select: sortInPlace }))
        observer.subscribe(() => {})
        await run()
        rows[0].price = 500
        void observer.refetch()
        await run()
        return observer.getCurrentResult().data
      })
      expect(ours).toEqual(theirs)
    })

    it.each(Object.keys(SELECTS))('gives every tab the right rows if a select %s', async (how) => {
      const { wrap = (rows) => ({ rows }), select } = SELECTS[how]
      const { server, run, open } = createSite(setup)
      const rows = makeRows(length)
      const answer = () => structuredClone(wrap(rows))
      server.respond = answer
      const [a, b] = [open(), open()]
      const [inA, inB] = [a, b].map((tab) => tab.show({ staleTime: 10_000, select }))
      await run(11_000)
      rows[0].price = 500
      inA.refetch()
      await run()
      b.refocus()
      await run()
      const inC = open().show({ staleTime: 10_000 })
      await run()
      expect([inA.data, inB.data, inC.data]).toEqual([select(answer()), select(answer()), answer()])
    })
  })
})
