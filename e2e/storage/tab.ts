import { eventually, type Driver } from '../faults/tab.js'
import type { App, AppConfig, SaveOptions } from './site/app.js'
import { revive, spell } from '../site/revive.js'

/** One tab of the storage site, in any browser. A query is named by the only part of its key. */
export class StorageTab {
  /** Of the last start. */
  config: AppConfig = {}
  readonly #driver: Driver

  /** The page has no client, and so no worker, until `start`. */
  constructor(driver: Driver) {
    this.#driver = driver
  }

  /** Runs a function in the page, with the site's `App` as its first argument. */
  async run<T, TArg>(act: (app: App, arg: TArg) => T, arg?: TArg): Promise<Awaited<T>> {
    const json = await this.#driver.evaluate(
      `Promise.resolve(${callOf(act, arg)}).then((value) => JSON.stringify(storageTools.spell(value)))`,
    )
    return revive(JSON.parse(json)) as Awaited<T>
  }

  /** Resolves once the tab is connected. */
  async start(config: AppConfig = {}): Promise<this> {
    this.config = config
    await this.run((_, config) => window.startStorageApp(config), config)
    await this.run(({ client }) => client.ready())
    return this
  }

  /** Reloads, in the same tick as `lastAct`. The new page has not started. */
  async unload<TArg>(
    lastAct: (app: App, arg: TArg) => unknown = () => {},
    arg?: TArg,
  ): Promise<void> {
    const leave = `setTimeout(() => (${callOf(lastAct, arg)}, location.reload()))`
    // A call fails if the page changes under it.
    await this.#driver.evaluate(`Promise.resolve(String(${leave}))`).catch(() => {})
    const page = () => this.run((app) => [typeof app, document.readyState]).catch(String)
    await eventually(page).toEqual(['undefined', 'complete'])
  }

  async reload(config?: AppConfig): Promise<void> {
    await this.unload()
    await this.start(config)
  }

  /** Reloads the only tab, and gives it a new worker. */
  async restart(config?: AppConfig): Promise<void> {
    await this.unload()
    await this.startAlone(config)
  }

  /** Waits out the last worker, which the browser might keep for this page. */
  async startAlone(config?: AppConfig): Promise<void> {
    await eventually(() => this.run(async () => (await navigator.locks.query()).held)).toEqual([])
    await this.start(config)
  }

  /** Only Chromium can be made to crash a tab. The others close it. */
  crash(): Promise<void> {
    return this.#driver.faults?.crash() ?? this.close()
  }

  close(): Promise<void> {
    return this.#driver.close()
  }

  /** Calls the DevTools protocol, which only Chromium has. */
  get devtools() {
    return this.#driver.faults!.send
  }

  flush(): Promise<void> {
    return this.run(({ client }) => client.flush())
  }

  observe(name: string, options: Parameters<App['observe']>[1] = {}): Promise<void> {
    return this.run((app, { name, options }) => app.observe(name, options), { name, options })
  }

  /** Observes, and waits for the data. */
  async shows(name: string, data: unknown): Promise<void> {
    await this.observe(name)
    await this.settlesOn(name, data)
  }

  async settlesOn(name: string, data: unknown): Promise<void> {
    const result = () => this.run((app, name) => app.watches.get(name)!.results.at(-1), name)
    await eventually(result).toMatchObject({ data, fetchStatus: 'idle' })
  }

  /** Every value that the observer has shown, without repeats. */
  shown(name: string): Promise<unknown[]> {
    return this.run((app, name) => app.watches.get(name)!.shown, name)
  }

  state(name: string) {
    return this.run(({ client }, name) => client.getQueryState([name]), name)
  }

  /** Gives the error of the flush that follows, if it has one. */
  write(name: string, data: unknown): Promise<object | void> {
    return this.run(
      (app, { name, data }) => (app.client.setQueryData([name], data), app.flushError()),
      { name, data },
    )
  }

  /** Gives the error of the flush that follows, if it has one. */
  save(variables: unknown, options?: SaveOptions): Promise<object | void> {
    return this.run(
      (app, { variables, options }) => (app.save(variables, options), app.flushError()),
      { variables, options },
    )
  }

  /** Gives the error of the flush that follows, if it has one. */
  addNote(id: string): Promise<object | void> {
    return this.run((app, id) => (app.addNote({ id }), app.flushError()), id)
  }

  /** The result of each mutation of this page. */
  saves() {
    return this.run((app) =>
      app.saves.map((observer) => {
        const { status, isPaused, error } = observer.getCurrentResult()
        return { status, isPaused, error: error?.name }
      }),
    )
  }

  outbox() {
    return this.run(({ client }) => client.getOutbox().list())
  }

  /** Waits until the worker has made this many more requests. */
  async attempts(count: number): Promise<void> {
    let made = 0
    const total = async () => (made += (await this.run(({ probe }) => probe.takeCounts())).fetches)
    await eventually(total).toBeGreaterThanOrEqual(count)
  }

  async drains(): Promise<void> {
    await eventually(() => this.outbox()).toEqual([])
  }

  connection() {
    return this.run(({ client }) => client.getConnection())
  }

  reports(): Promise<string[]> {
    return this.run((app) => app.reports)
  }

  /** Tells the page so, and leaves the network as it is. */
  async report(event: 'online' | 'offline'): Promise<void> {
    await this.run((_, type) => dispatchEvent(new Event(type)), event)
  }

  /** What is on disk, or only the records of one kind. */
  async stored(kind?: 'query' | 'mutation', partition = '') {
    const records = await this.run(
      (_, partition) => new window.storageTools.Database(partition).read(),
      partition,
    )
    return records.filter(({ key }) => !kind || key[1] === kind)
  }

  async storedHashes(): Promise<unknown[]> {
    return (await this.stored('query')).map(({ key }) => key[2])
  }

  /** Resolves once this tab has a new worker after `harm`. */
  async outlives(harm: () => Promise<unknown>): Promise<void> {
    const connections = () => this.run((app) => app.connections)
    const before = await connections()
    await harm()
    await eventually(connections).toBeGreaterThan(before)
  }
}

function callOf(act: unknown, arg: unknown): string {
  return `(${act})(window.storageApp, storageTools.revive(${JSON.stringify(spell(arg))}))`
}
