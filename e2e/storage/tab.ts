import type { JSHandle, Page } from '@playwright/test'
import { ChromiumTab } from '../faults/chromium-tab.js'
import { eventually } from '../faults/tab.js'
import type { App, AppConfig, SaveOptions } from './site/app.js'

/** One tab of the storage site. A query is named by the only part of its key. */
export class StorageTab {
  /** Runs a function in the page, with the site's `App` as its first argument. */
  run!: JSHandle<App>['evaluate']
  readonly page: Page
  readonly #chromium: ChromiumTab

  private constructor(page: Page, chromium: ChromiumTab) {
    this.page = page
    this.#chromium = chromium
  }

  /** The page has no client, and so no worker, until `start`. */
  static async load(page: Page, origin: string): Promise<StorageTab> {
    return new StorageTab(page, await ChromiumTab.open(page, origin))
  }

  /** Resolves once the tab is connected. */
  async start(config: AppConfig = {}): Promise<this> {
    const app = await this.page.evaluateHandle((config) => window.startStorageApp(config), config)
    this.run = app.evaluate.bind(app)
    await this.run(({ client }) => client.ready())
    return this
  }

  async reload(config?: AppConfig): Promise<void> {
    await this.page.reload()
    await this.start(config)
  }

  /** Reloads the only tab, and waits out its worker, which the browser might keep for the new page. */
  async restart(config?: AppConfig): Promise<void> {
    await this.page.reload()
    const heldLocks = async () => (await navigator.locks.query()).held
    await eventually(() => this.page.evaluate(heldLocks)).toEqual([])
    await this.start(config)
  }

  crash(): Promise<void> {
    return this.#chromium.crash()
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

  async drains(): Promise<void> {
    await eventually(() => this.outbox()).toEqual([])
  }

  reports(): Promise<string[]> {
    return this.run((app) => app.reports)
  }

  /** Tells the page so, and leaves the network as it is. */
  async report(event: 'online' | 'offline'): Promise<void> {
    await this.page.evaluate((type) => dispatchEvent(new Event(type)), event)
  }

  /** What is on disk, or only the records of one kind. */
  async stored(kind?: 'query' | 'mutation', partition = '') {
    const records = await this.page.evaluate(
      (partition) => new window.storageTools.Database(partition).read(),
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
