import { eventually, expect, STORAGE, test, type Tab } from '../../harness/index.js'
import { NotesBackend } from '../../harness/storage/notes-backend.js'
import { addNote, outboxDrains } from '../../harness/storage/outbox.js'

test.use({ setup: STORAGE })

const MILK = [{ id: 'milk' }]

/** Waits for the refetch that follows the success, and gives the values that showed meanwhile. */
async function shownUntilSent(tab: Tab): Promise<unknown[]> {
  await tab.report('online')
  await outboxDrains(tab)
  await tab.run(({ client }) => client.refetchQueries({ queryKey: ['notes'] }))
  await tab.settlesOn('notes', MILK)
  return distinct(await tab.shown('notes'))
}

function distinct(values: unknown[]): unknown[] {
  return [...new Map(values.map((value) => [JSON.stringify(value), value])).values()]
}

for (const share of ['everything', 'requests'] as const) {
  test.describe(`sharing ${share}`, () => {
    test('an offline edit shows throughout a reload and its sending', async ({
      server,
      openTab,
    }) => {
      const backend = new NotesBackend(server)
      const tab = await openTab({ share, hasDefinition: true })
      await tab.shows('notes', [])
      await tab.report('offline')
      expect(
        await tab.run((app) => (app.addNote({ id: 'milk' }), app.client.getQueryData(['notes']))),
      ).toEqual(MILK)
      await tab.flush()

      await tab.restart({ share, isOffline: true })
      await tab.observe('notes', { staleTime: 0 })
      await eventually(() => tab.shown('notes')).toEqual([MILK])

      expect(await shownUntilSent(tab)).toEqual([MILK])
      expect(backend.notes).toEqual(MILK)
    })

    test('an offline edit shows throughout a browser restart and its sending', async ({
      server,
      visit,
    }) => {
      const backend = new NotesBackend(server)
      await visit(
        async (tab) => {
          await tab.shows('notes', [])
          await tab.report('offline')
          expect(await addNote(tab, 'milk')).toBeUndefined()
          await eventually(() => tab.shown('notes')).toEqual([[], MILK])
        },
        { share },
      )

      // Nothing tells this browser that it is offline, so it tries.
      backend.isDown = true
      await visit(
        async (tab) => {
          await tab.observe('notes', { staleTime: 0 })
          await eventually(() => tab.shown('notes')).toEqual([MILK])
          await eventually(() => server.endpoint('addNote').count).toBeGreaterThan(0)

          backend.isDown = false
          expect(await shownUntilSent(tab)).toEqual([MILK])
        },
        { share },
      )
      expect(backend.notes).toEqual(MILK)
    })
  })
}
