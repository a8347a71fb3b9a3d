import { readable, type Readable } from 'svelte/store'
import { environmentManager } from '../index.js'

export interface Observer<TOptions, TResult> {
  setOptions(options: TOptions): void
  subscribe(onChange: () => void): () => void
  /** Returns the same value for as long as nothing has changed. */
  getCurrentResult(): TResult
}

/**
 * A store of an observer's results. One observer serves all options and all subscriptions, which
 * is what keeps previous data across keys. It is subscribed only while the store is, and never on
 * a server, where that would start a fetch that no render waits for.
 */
export function observerStore<TOptions, TResult>(
  options: Readable<TOptions>,
  createObserver: (options: TOptions) => Observer<TOptions, TResult>,
): Readable<TResult> {
  let observer: Observer<TOptions, TResult> | undefined
  let published: TResult | undefined

  return readable<TResult>(undefined, (set) => {
    const publish = (): void => {
      const result = observer!.getCurrentResult()
      // To Svelte, setting an object is always a change, and options may depend on the result.
      if (result !== published) set((published = result))
    }

    const stopOptions = subscribeGuarded(options, (latest) => {
      if (observer) observer.setOptions(latest)
      else observer = createObserver(latest)
      publish()
    })
    const stopObserver = environmentManager.isServer() ? undefined : observer!.subscribe(publish)
    publish()

    return () => {
      stopOptions()
      stopObserver?.()
    }
  })
}

/**
 * An error in the first call is thrown to the caller. A later one is reported as uncaught instead:
 * thrown into Svelte's queue of subscribers, it would stop every store of the app for good.
 */
function subscribeGuarded<T>(store: Readable<T>, run: (value: T) => void): () => void {
  let isFirst = true
  let failure: { error: unknown } | undefined
  const unsubscribe = store.subscribe((value) => {
    try {
      run(value)
    } catch (error) {
      if (isFirst) failure = { error }
      else reportError(error)
    }
  })
  isFirst = false
  if (!failure) return unsubscribe
  unsubscribe()
  throw failure.error
}
