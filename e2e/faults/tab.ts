import { expect } from '@playwright/test'
import type { ConnectionInfo } from 'tabquery'
import type { Send } from '../harness/browsers/devtools.js'
import type { App, AppConfig, ObserveOptions } from '../site/app.js'

/** All that a tab needs of a browser's driver. */
export interface Driver {
  /** Awaits the expression's value, which is a string. */
  evaluate(expression: string): Promise<string>
  close(): Promise<void>
  /** Only in Chromium. */
  faults?: { crash(): Promise<void>; send: Send }
}

export function eventually<T>(read: () => T) {
  return expect.poll(read, { intervals: [20, 50] })
}

/** One tab of the site, in any browser. A query is named by the only part of its key. */
export class Tab {
  readonly #driver: Driver

  constructor(driver: Driver) {
    this.#driver = driver
  }

  /** Does not wait for the connection. */
  start(config: AppConfig): Promise<void> {
    return this.run((_, config) => window.startFaultsApp(config), config)
  }

  /** Runs a function in the page. Its argument and its result pass through JSON. */
  async run<T, TArg>(act: (app: App, arg: TArg) => T, arg?: TArg): Promise<Awaited<T>> {
    const call = `Promise.resolve((${act})(window.app, ${JSON.stringify(arg)}))`
    const json = await this.#driver.evaluate(`${call}.then((value) => JSON.stringify({ value }))`)
    return JSON.parse(json).value
  }

  /** Resolves once the cache knows of the observer. */
  async observe(name: string, options: ObserveOptions = {}): Promise<void> {
    await this.run((app, { name, options }) => app.observe(name, options), { name, options })
    await this.flush()
  }

  /** Observes, and waits for the data. */
  async load(name: string, data: unknown): Promise<void> {
    await this.observe(name)
    await this.settlesOn(name, data)
  }

  result(name: string) {
    return this.run((app, name) => app.watches.get(name)!.results.at(-1)!, name)
  }

  /** Every value that the observer has shown, without repeats. A loss of data shows as `null`. */
  shown(name: string): Promise<unknown[]> {
    return this.run((app, name) => app.watches.get(name)!.shown, name)
  }

  async settlesOn(name: string, data: unknown): Promise<void> {
    await this.flush()
    await eventually(() => this.result(name)).toMatchObject({ data, fetchStatus: 'idle' })
  }

  async write(name: string, data: unknown): Promise<void> {
    await this.run(({ client }, { name, data }) => client.setQueryData([name], data), {
      name,
      data,
    })
    await this.flush()
  }

  /** Adds an item to a list, by an updater. */
  async append(name: string, item: string): Promise<void> {
    await this.run(
      ({ client }, { name, item }) =>
        client.setQueryData<string[]>([name], (list = []) => [...list, item]),
      { name, item },
    )
    await this.flush()
  }

  /** The items of a list, sorted. */
  items(name: string): Promise<string[] | undefined> {
    return this.run(({ client }, name) => client.getQueryData<string[]>([name])?.toSorted(), name)
  }

  invalidate(name: string): Promise<void> {
    return this.run(({ client }, name) => client.invalidateQueries({ queryKey: [name] }), name)
  }

  /** Takes what is fresh in the cache, or else fetches. */
  fetch(name: string): Promise<unknown> {
    return this.run((app, name) => app.client.fetchQuery(app.queryOptions(name)), name)
  }

  /** Waits for the first connection. */
  connection(): Promise<ConnectionInfo> {
    return this.run(({ client }) => client.ready().then(() => client.getConnection()))
  }

  /** Waits until the tab has the SharedWorker, with no reason for a fallback left. */
  async joins(): Promise<void> {
    const connection = () => this.run(({ client }) => client.getConnection())
    await eventually(connection).toEqual({ mode: 'shared-worker', status: 'connected' })
  }

  statuses(): Promise<string[]> {
    return this.run((app) => app.changes.map(({ status }) => status))
  }

  /** Waits until the tab has lost its cache this many times, and has one again. */
  async recovers(times = 1): Promise<void> {
    const recoveries = async () => (await this.statuses()).join().match(/reconnecting,connected/g)
    await eventually(async () => (await recoveries())?.length).toBe(times)
    await this.flush()
  }

  outcomes(): Promise<unknown[]> {
    return this.run((app) => app.outcomes)
  }

  /** The names of the origin's locks, held or awaited. */
  locks(): Promise<string[]> {
    return this.run(async () => {
      const { held = [], pending = [] } = await navigator.locks.query()
      return [...held, ...pending].map(({ name }) => name!).sort()
    })
  }

  flush(): Promise<void> {
    return this.run(({ client }) => client.flush())
  }

  close(): Promise<void> {
    return this.#driver.close()
  }
}
