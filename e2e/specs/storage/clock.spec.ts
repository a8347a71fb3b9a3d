import { eventually, expect, savesAt, STORAGE, test } from '../../harness/index.js'
import { deploy } from '../../harness/site-files.js'
import { setClock } from '../../harness/storage/clock.js'
import { storedRecords } from '../../harness/storage/disk.js'
import { enqueue, outboxDrains } from '../../harness/storage/outbox.js'

test.use({ setup: STORAGE })

const MINUTE = 60_000
const HOUR = 60 * MINUTE
const OFFLINE = { isOffline: true }

for (const when of ['while the app is open', 'between two visits']) {
  test(`a mutation outlives an earlier clear by a fast clock that is put right ${when}`, async ({
    server,
    files,
    openTab,
  }) => {
    await setClock(files, HOUR)
    const tab = await openTab(OFFLINE)
    await enqueue(tab, 'cleared')
    await tab.run(({ client }) => (client.clear(), client.flush()))

    await setClock(files, 0, [tab])
    if (when === 'between two visits') await tab.restart(OFFLINE)
    expect(await enqueue(tab, 'kept')).toBeUndefined()

    await setClock(files, 2 * HOUR)
    await tab.restart()
    await eventually(() => savesAt(server)).toEqual(['kept'])
    await outboxDrains(tab)
  })
}

test('a clear after the clock has gone back wipes every tab and the disk', async ({
  server,
  files,
  openTab,
}) => {
  await setClock(files, 0)
  const [a, b] = [await openTab(OFFLINE), await openTab(OFFLINE)]
  deploy(files, 'hashed')
  const otherBuild = await openTab(OFFLINE)
  const tabs = [a, b, otherBuild]
  for (const [at, tab] of tabs.entries()) {
    await tab.run(({ client }) => client.setQueryDefaults(['own'], { shared: false }))
    for (const name of ['own', 'shared']) await tab.write(name, 'of the last user')
    await enqueue(tab, `m${at}`)
  }

  await setClock(files, -MINUTE, tabs)
  await a.run(({ client }) => (client.clear(), client.flush()))

  for (const tab of tabs) {
    const held = () =>
      tab.run(({ client }) => ['own', 'shared'].map((name) => client.getQueryData([name])))
    await eventually(held).toEqual([undefined, undefined])
    await outboxDrains(tab)
    await tab.flush()
  }
  expect([await storedRecords(a, 'query'), await storedRecords(a, 'mutation')]).toEqual([[], []])

  for (const tab of tabs) await tab.report('online')
  await enqueue(otherBuild, 'of the next user')
  await outboxDrains(otherBuild)
  expect(savesAt(server)).toEqual(['of the next user'])
})

test('mutations of one scope keep their order while the clock goes back', async ({
  server,
  files,
  openTab,
}) => {
  await setClock(files, 0)
  const a = await openTab(OFFLINE)
  await enqueue(a, 'm1')

  await setClock(files, -MINUTE, [a])
  const b = await openTab(OFFLINE)
  await enqueue(b, 'm2')

  await setClock(files, -2 * MINUTE, [a, b])
  await enqueue(a, 'm3')

  await setClock(files, -3 * MINUTE)
  await b.close()
  await a.restart(OFFLINE)
  await enqueue(a, 'm4')

  await a.report('online')
  await outboxDrains(a)
  expect(savesAt(server)).toEqual(['m1', 'm2', 'm3', 'm4'])
})
