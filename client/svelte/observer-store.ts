import { readable, type Readable } from 'svelte/store'
import { reportUncaught } from '../../shared/functions.js'
import { environmentManager } from '../index.js'
import type { ReadOptions } from './reactive.js'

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
  options: Readable<ReadOptions<TOptions>>,
  createObserver: (options: TOptions) => Observer<TOptions, TResult>,
): Readable<TResult> {
  let observer: Observer<TOptions, TResult> | undefined

  function start(set: (result: TResult) => void): () => void {
    let published: TResult | undefined
    const publish = (): void => {
      const result = observer!.getCurrentResult()
      // To Svelte, setting an object is always a change, and options may depend on the result.
      if (result !== published) set((published = result))
    }

    const stopOptions = subscribeGuarded(options, (read) => {
      if (observer) observer.setOptions(read())
      else observer = createObserver(read())
      publish()
    })
    const stopObserver = environmentManager.isServer() ? undefined : observer!.subscribe(publish)
    publish()

    return () => {
      stopOptions()
      stopObserver?.()
    }
  }

  function createStore(): Readable<TResult> {
    return readable<TResult>(undefined, (set) => {
      try {
        return start(set)
      } catch (error) {
        // Svelte goes on counting the subscriber, and would never start this store again.
        store = createStore()
        throw error
      }
    })
  }

  let store = createStore()
  return { subscribe: (run, invalidate) => store.subscribe(run, invalidate) }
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
      else reportUncaught(error)
    }
  })
  isFirst = false
  if (!failure) return unsubscribe
  unsubscribe()
  throw failure.error
}
