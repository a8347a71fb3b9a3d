import type { App, ObserveOptions } from '../site/app.js'
import type { AppConfig } from '../site/config.js'
import { revive, spell } from '../site/revive.js'
import type { ChromiumPage, Driver } from './browsers/engine.js'
import { eventually } from './eventually.js'

export interface TabConfig extends AppConfig {
  /** `start` does not wait for the connection, just as an app need not. */
  skipsReady?: boolean
  /** Without, a step such as `observe` resolves only once the cache knows of it. */
  skipsFlush?: boolean
}

type Act<TArg, T = unknown> = (app: App, arg: TArg) => T

/** One tab of the fixture site, in any browser. A query is named by the only part of its key. */
export class Tab {
  /** Of the last start. */
  config: TabConfig
  readonly #driver: Driver
  readonly #setup: TabConfig

  /** The page has no client, and so no worker, until `start`. */
  constructor(driver: Driver, setup: TabConfig) {
    this.#driver = driver
    this.config = this.#setup = setup
  }

  /** Throws in another browser. */
  get chromium(): ChromiumPage {
    if (!this.#driver.chromium) throw new Error("This needs Chromium's driver.")
    return this.#driver.chromium
  }

  /** Runs a function in the page. Its argument and its result are copied as `spell` allows. */
  async run<T, TArg>(act: Act<TArg, T>, arg?: TArg): Promise<Awaited<T>> {
    const json = await this.#driver.evaluate(
      `Promise.resolve(${callOf(act, arg)}).then((value) => JSON.stringify(tools.spell(value)))`,
    )
    return revive(JSON.parse(json)) as Awaited<T>
  }

  // The page

  /** `config` is laid over the test's setup. Nothing is kept from an earlier start. */
  async start(config: TabConfig = {}): Promise<this> {
    this.config = { ...this.#setup, ...config }
    await this.run((_, config) => window.tools.startApp(config), this.config)
    if (!this.config.skipsReady) await this.run(({ client }) => client.ready())
    return this
  }

  /** Waits out the last worker, which the browser might keep for this page. */
  async startAlone(config?: TabConfig): Promise<void> {
    await eventually(() => this.run(async () => (await navigator.locks.query()).held)).toEqual([])
    await this.start(config)
  }

  /** Reloads, in the same tick as `lastAct`. The new page has not started. */
  async unload<TArg>(lastAct: Act<TArg> = () => {}, arg?: TArg): Promise<void> {
    const leave = `setTimeout(() => (${callOf(lastAct, arg)}, location.reload()))`
    // A call fails if the page changes under it.
    await this.#driver.evaluate(`Promise.resolve(String(${leave}))`).catch(() => {})
    const page = () => this.run((app) => [typeof app, document.readyState]).catch(String)
    await eventually(page).toEqual(['undefined', 'complete'])
  }

  async reload(config?: TabConfig): Promise<void> {
    await this.unload()
    await this.start(config)
  }

  /** Reloads the only tab, and gives it a new worker. */
  async restart(config?: TabConfig): Promise<void> {
    await this.unload()
    await this.startAlone(config)
  }

  /** Only Chromium can be made to crash a tab. The others close it. */
  crash(): Promise<void> {
    return this.#driver.chromium?.crash() ?? this.close()
  }

  close(): Promise<void> {
    return this.#driver.close()
  }

  /** A driver shows every page or none, so visibility is staged. */
  async setVisibility(state: DocumentVisibilityState): Promise<void> {
    await this.run((_, value) => {
      Object.defineProperty(document, 'visibilityState', { value, configurable: true })
      document.dispatchEvent(new Event('visibilitychange', { bubbles: true }))
    }, state)
    await this.#endStep()
  }

  /** Tells the page so, and leaves the network as it is. */
  async report(event: 'online' | 'offline'): Promise<void> {
    await this.run((_, type) => dispatchEvent(new Event(type)), event)
    await this.#endStep()
  }

  // Queries

  async observe(name: string, options: ObserveOptions = {}): Promise<void> {
    await this.run((app, { name, options }) => app.observe(name, options), { name, options })
    await this.#endStep()
  }

  async unobserve(name: string): Promise<void> {
    await this.run((app, name) => app.unobserve(name), name)
    await this.#endStep()
  }

  /** Waits until the observer shows `data` and no fetch is under way. */
  async settlesOn(name: string, data: unknown): Promise<void> {
    await this.#endStep()
    const current = async () => {
      const { data, fetchStatus } = await this.result(name)
      return { data, fetchStatus }
    }
    await eventually(current).toEqual({ data, fetchStatus: 'idle' })
  }

  /** Observes, and waits for the data. */
  async shows(name: string, data: unknown): Promise<void> {
    await this.observe(name)
    await this.settlesOn(name, data)
  }

  /** What the observer was last told. */
  result(name: string) {
    return this.run((app, name) => app.watch(name).results.at(-1)!, name)
  }

  /** Every value that the observer has shown, without repeats. */
  shown(name: string): Promise<unknown[]> {
    return this.run((app, name) => app.watch(name).shown, name)
  }

  state(name: string) {
    return this.run(({ client }, name) => client.getQueryState([name]), name)
  }

  /** The state in the shared cache, read past this tab's replica. */
  workerState(name: string) {
    return this.run(async ({ workerClient }, name) => workerClient.getQueryState([name]), name)
  }

  /** Takes what is fresh in the cache, or else fetches. */
  fetch(name: string): Promise<unknown> {
    return this.run((app, name) => app.client.fetchQuery(app.queryOptions(name)), name)
  }

  invalidate(name: string): Promise<void> {
    return this.run(({ client }, name) => client.invalidateQueries({ queryKey: [name] }), name)
  }

  /** Sets the data, and flushes. */
  write(name: string, data: unknown): Promise<void> {
    return this.run(
      ({ client }, { name, data }) => (client.setQueryData([name], data), client.flush()),
      { name, data },
    )
  }

  flush(): Promise<void> {
    return this.run(({ client }) => client.flush())
  }

  // Mutations

  /** The result of each mutation of this page, in the order of the calls. */
  saves() {
    return this.run((app) =>
      app.saves.map((observer) => {
        const { status, isPaused, data, error } = observer.getCurrentResult()
        return { status, isPaused, data, error: app.describeError(error) }
      }),
    )
  }

  /** How each mutation has ended: with `{ data }`, as `'unknown'`, or with an error's text. */
  outcomes(): Promise<unknown[]> {
    return this.run((app) => app.outcomes)
  }

  // The connection

  connection() {
    return this.run(({ client }) => client.getConnection())
  }

  /** Every status that the connection has changed to. */
  statuses(): Promise<string[]> {
    return this.run((app) => app.changes.map(({ status }) => status))
  }

  /** What `onError` has heard: the `problem` of a storage error, or else the error as text. */
  reports(): Promise<string[]> {
    return this.run((app) => app.connector.reports)
  }

  /** Waits until the tab has the SharedWorker, with no reason for a fallback left. */
  async joins(): Promise<void> {
    const joined = { mode: 'shared-worker', status: 'connected' }
    await eventually(() => this.connection()).toEqual(joined)
  }

  /** Waits until the tab has lost its cache this many times, and has one again. */
  async recovers(times = 1): Promise<void> {
    const recoveries = async () => (await this.statuses()).join().match(/reconnecting,connected/g)
    await eventually(async () => (await recoveries())?.length).toBe(times)
    await this.#endStep()
  }

  /** Resolves once this tab has a new worker after `harm`. */
  async outlives(harm: () => Promise<unknown>): Promise<void> {
    const connections = async () =>
      (await this.statuses()).filter((it) => it === 'connected').length
    const before = await connections()
    await harm()
    await eventually(connections).toBeGreaterThan(before)
  }

  async #endStep(): Promise<void> {
    if (!this.config.skipsFlush) await this.flush()
  }
}

function callOf(act: unknown, arg: unknown): string {
  return `(${act})(window.app, tools.revive(${JSON.stringify(spell(arg))}))`
}
