import type { Tab } from '../tab.js'

/** What is on disk, or only the records of one kind. */
export async function storedRecords(tab: Tab, kind?: 'query' | 'mutation', partition = '') {
  const records = await tab.run((_, name) => new window.tools.Database(name).read(), partition)
  return records.filter(({ key }) => !kind || key[1] === kind)
}

export async function storedHashes(tab: Tab): Promise<unknown[]> {
  return (await storedRecords(tab, 'query')).map(({ key }) => key[2])
}

/** Sets a query's data. Gives the error of the flush that follows, if any. */
export function tryWrite(tab: Tab, name: string, data: unknown) {
  return tab.run(
    (app, { name, data }) => (app.client.setQueryData([name], data), app.flushError()),
    { name, data },
  )
}
