import { expect, STORAGE, test } from '../../harness/index.js'

test.use({ setup: STORAGE })

const DRAFTS = Array.from({ length: 8 }, (_, at) => `draft ${at}`)

for (const key of ['a new key', 'a key that it shows']) {
  test(`the only tab writes to ${key} and reloads in the same tick, and nothing is lost`, async ({
    openTab,
  }) => {
    const tab = await openTab()
    const found: unknown[] = []
    for (const [at, draft] of DRAFTS.entries()) {
      const name = key === 'a new key' ? `key ${at}` : 'key'
      if (name === 'key') await tab.shows(name, found.at(-1) ?? 1)

      await tab.unload(({ client }, { name, draft }) => client.setQueryData([name], draft), {
        name,
        draft,
      })
      // A page that starts at once may find the old worker still there.
      await (at % 2 ? tab.start() : tab.startAlone())
      found.push(await tab.run(({ client }, name) => client.fetchQuery({ queryKey: [name] }), name))
    }
    expect(found).toEqual(DRAFTS)
  })
}
