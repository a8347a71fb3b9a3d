import { setClock } from '../../harness/storage/clock.js'
import { deploy, eventually, expect, savesAt, test } from '../../storage/index.js'

const MINUTE = 60_000
const HOUR = 60 * MINUTE
const OFFLINE = { isOffline: true }

for (const when of ['while the app is open', 'between two visits']) {
  test(`a mutation outlives an earlier clear by a fast clock that is put right ${when}`, async ({
    server,
    files,
    startTab,
  }) => {
    await setClock(files, HOUR)
    const tab = await startTab(OFFLINE)
    await tab.save('cleared')
    await tab.run(({ client }) => (client.clear(), client.flush()))

    await setClock(files, 0, [tab])
    if (when === 'between two visits') await tab.restart(OFFLINE)
    expect(await tab.save('kept')).toBeUndefined()

    await setClock(files, 2 * HOUR)
    await tab.restart()
    await eventually(() => savesAt(server)).toEqual(['kept'])
    await tab.drains()
  })
}

test('a clear after the clock has gone back wipes every tab and the disk', async ({
  server,
  files,
  startTab,
}) => {
  await setClock(files, 0)
  const [a, b] = [await startTab(OFFLINE), await startTab(OFFLINE)]
  deploy(files, 'hashed')
  const otherBuild = await startTab(OFFLINE)
  const tabs = [a, b, otherBuild]
  for (const [at, tab] of tabs.entries()) {
    await tab.run(({ client }) => client.setQueryDefaults(['own'], { shared: false }))
    for (const name of ['own', 'shared']) await tab.write(name, 'of the last user')
    await tab.save(`m${at}`)
  }

  await setClock(files, -MINUTE, tabs)
  await a.run(({ client }) => (client.clear(), client.flush()))

  for (const tab of tabs) {
    const held = () =>
      tab.run(({ client }) => ['own', 'shared'].map((name) => client.getQueryData([name])))
    await eventually(held).toEqual([undefined, undefined])
    await tab.drains()
    await tab.flush()
  }
  expect([await a.stored('query'), await a.stored('mutation')]).toEqual([[], []])

  for (const tab of tabs) await tab.report('online')
  await otherBuild.save('of the next user')
  await otherBuild.drains()
  expect(savesAt(server)).toEqual(['of the next user'])
})

test('mutations of one scope keep their order while the clock goes back', async ({
  server,
  files,
  startTab,
}) => {
  await setClock(files, 0)
  const a = await startTab(OFFLINE)
  await a.save('m1')

  await setClock(files, -MINUTE, [a])
  const b = await startTab(OFFLINE)
  await b.save('m2')

  await setClock(files, -2 * MINUTE, [a, b])
  await a.save('m3')

  await setClock(files, -3 * MINUTE)
  await b.close()
  await a.restart(OFFLINE)
  await a.save('m4')

  await a.report('online')
  await a.drains()
  expect(savesAt(server)).toEqual(['m1', 'm2', 'm3', 'm4'])
})
