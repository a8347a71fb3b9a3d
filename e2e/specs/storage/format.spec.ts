// Every release has to pass this test on this fixture. Neither may be changed to suit the code.
import { readFileSync } from 'node:fs'
import {
  eventually,
  expect,
  headersAt,
  savesAt,
  STORAGE,
  test,
  type Tab,
} from '../../harness/index.js'
import { storedRecords } from '../../harness/storage/disk.js'
import { outboxDrains, outboxOf } from '../../harness/storage/outbox.js'
import type { Money } from '../../site/classes.js'
import type { StoredRecord } from '../../site/database.js'

test.use({ setup: STORAGE })

const FIXTURE = readFileSync(new URL('../../storage/format-1.json', import.meta.url), 'utf8')

async function plant(tab: Tab, more: StoredRecord[] = []): Promise<void> {
  await tab.run(
    (_, { json, more }) => {
      const { Database, revive } = window.tools
      return new Database().write([...(revive(JSON.parse(json)) as StoredRecord[]), ...more])
    },
    { json: FIXTURE, more },
  )
}

test('a database of format 1 opens whole', async ({ server, loadTab }) => {
  const tab = await loadTab()
  // A write from before the fixture's clear, which a slow worker finished after it.
  const late = { data: { value: 'cleared' }, dataUpdatedAt: 1, dataUpdateCount: 1 }
  await plant(tab, [{ key: [1, 'query', '["late"]', 1, 9, 0, 'shape-1', ''], value: late }])
  await tab.start({ isOffline: true })

  const found = await tab.run(async ({ client }) => {
    type Values = { prices: Map<string, Money> }
    client.setQueryDefaults(['hashed'], { queryKeyHashFn: (key) => key.join('/') })
    const { prices, ...values } = await client.fetchQuery<Values>({ queryKey: ['values'] })
    return {
      values,
      cents: prices.get('tea')!.cents,
      updatedAt: client.getQueryState(['values'])!.dataUpdatedAt,
      todos: await client.ensureQueryData({ queryKey: ['todos', { done: false, page: 1 }] }),
      hashed: await client.fetchQuery({ queryKey: ['hashed', 7] }),
    }
  })
  expect(found).toStrictEqual({
    values: { when: new Date('2020-02-02T00:00:00Z'), count: 2n ** 64n, nothing: undefined },
    cents: 250,
    updatedAt: 1_700_000_000_000,
    todos: ['milk'],
    hashed: 'by a custom hash',
  })
  await tab.observe('invalidated')
  await tab.observe('late')
  await eventually(() => tab.state('invalidated')).toMatchObject({
    data: 'stale',
    isInvalidated: true,
  })
  const entries = await outboxOf(tab)
  expect(entries).toMatchObject([
    { status: 'failed', variables: 'refused', failureCount: 1, error: { message: 'Refused' } },
    { status: 'waiting', mutationKey: ['save'], scope: 'notes' },
    { status: 'waiting', mutationKey: ['save', 'signed'], variables: 'second' },
  ])

  await tab.run(({ client }) => client.setEnv({ user: 'one' }))
  await tab.report('online')
  await tab.settlesOn('invalidated', 1)
  await tab.settlesOn('late', 1)
  await eventually(() => outboxOf(tab)).toHaveLength(1)
  await tab.run(({ client }, id) => client.getOutbox().retry(id), entries[0]!.id)
  await outboxDrains(tab)
  expect(savesAt(server)).toEqual([
    { price: '199 cents', due: '2021-03-03T00:00:00.000Z' },
    'second',
    'refused',
  ])
  const storedIds = (JSON.parse(FIXTURE) as StoredRecord[]).map(({ key }) => key[2])
  expect(storedIds).toEqual(expect.arrayContaining(headersAt(server, 'save', 'idempotency-key')))
  expect([await tab.shown('late'), await tab.reports()]).toEqual([[1], []])
})

test('damaged records are skipped and reported, and a newer one is left alone', async ({
  loadTab,
}) => {
  const newer = { key: [1000, 'query', '["todos"]'], value: { shape: 'unknown' } }
  const tab = await loadTab()
  await plant(tab, [
    newer,
    { key: [1, 'query', '["damaged"]', Date.now(), 9, 0, 'shape-1', ''], value: 'garbage' },
    { key: [1, 'mutation', 'damaged', Date.now()], value: { status: 7 } },
  ])
  await tab.start()
  await tab.shows('damaged', 1)
  await tab.shows('values', expect.objectContaining({ count: 2n ** 64n }))
  await eventually(() => outboxOf(tab)).toMatchObject([
    { status: 'failed' },
    { variables: 'second' },
  ])
  expect(await tab.reports()).toEqual(['corrupt'])

  await tab.run(({ client }) => (client.removeQueries(), client.flush()))
  expect(await storedRecords(tab, 'query')).toEqual([newer])
})
