import { addListener, Publisher } from '../publisher.js'

/** Starts listening to the platform, and returns how to stop. */
type Source<TReport> = (report: TReport) => (() => void) | undefined | void

/** Listens to its source only while somebody listens to it. */
abstract class PresenceManager<TReport> extends Publisher<boolean> {
  #source: Source<TReport>
  #stop: (() => void) | undefined | void
  readonly #watchers = new Set<() => void>()

  constructor(source: Source<TReport>) {
    super()
    this.#source = source
  }

  /** Replaces the source of events. */
  setEventListener(source: Source<TReport>): void {
    this.#source = source
    this.#stop?.()
    this.#stop = source(this.reporter())
  }

  /** @internal Calls back at each change, but unlike a listener does not start the source. */
  watch(watcher: () => void): () => void {
    return addListener(this.#watchers, watcher)
  }

  /** @internal */
  protected notify(value: boolean): void {
    for (const listener of this.listeners) listener(value)
    for (const watcher of this.#watchers) watcher()
  }

  protected abstract reporter(): TReport

  protected override onSubscribe(): void {
    if (!this.#stop) this.setEventListener(this.#source)
  }

  protected override onUnsubscribe(): void {
    if (this.hasListeners()) return
    this.#stop?.()
    this.#stop = undefined
  }
}

function listenToWindow(handlers: Record<string, () => void>): (() => void) | undefined {
  // React Native has a window, without events.
  if (typeof window === 'undefined' || !window.addEventListener) return undefined
  const entries = Object.entries(handlers)
  for (const entry of entries) window.addEventListener(...entry)
  return () => entries.forEach((entry) => window.removeEventListener(...entry))
}

/** Says whether the user can see this tab. */
export class FocusManager extends PresenceManager<(isFocused?: boolean) => void> {
  #override: boolean | undefined

  constructor() {
    super((report) => listenToWindow({ visibilitychange: () => report() }))
  }

  /** `undefined` hands the decision back to the page's visibility. */
  setFocused(isFocused?: boolean): void {
    if (isFocused === this.#override) return
    this.#override = isFocused
    this.onFocus()
  }

  /** Tells the listeners whether the tab is focused now. */
  onFocus(): void {
    this.notify(this.isFocused())
  }

  /** @internal `isFocused` follows the page's visibility even while nobody listens. */
  override watch(watcher: () => void): () => void {
    const stops = [super.watch(watcher), listenToWindow({ visibilitychange: watcher })]
    return () => stops.forEach((stop) => stop?.())
  }

  /** The value given to `setFocused`, or else whether the page is visible. */
  isFocused(): boolean {
    return this.#override ?? globalThis.document?.visibilityState !== 'hidden'
  }

  protected reporter(): (isFocused?: boolean) => void {
    return (value) => (typeof value === 'boolean' ? this.setFocused(value) : this.onFocus())
  }
}

/** Says whether there is a network. It starts at yes: `navigator.onLine` can wrongly say no. */
export class OnlineManager extends PresenceManager<(isOnline: boolean) => void> {
  #isOnline = true

  constructor() {
    super((report) => listenToWindow({ online: () => report(true), offline: () => report(false) }))
  }

  /** Sets whether this tab is online, and tells the listeners of a change. */
  setOnline(isOnline: boolean): void {
    if (isOnline === this.#isOnline) return
    this.#isOnline = isOnline
    this.notify(isOnline)
  }

  /** Whether this tab counts as online. */
  isOnline(): boolean {
    return this.#isOnline
  }

  protected reporter(): (isOnline: boolean) => void {
    return (value) => this.setOnline(value)
  }
}

/** The `FocusManager` of every client that is not given its own. */
export const focusManager = /* @__PURE__ */ new FocusManager()
/** The `OnlineManager` of every client that is not given its own. */
export const onlineManager = /* @__PURE__ */ new OnlineManager()
