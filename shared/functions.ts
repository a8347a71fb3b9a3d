/** A new value, or a function that makes it from the old one. */
export type Updater<TInput, TOutput> = TOutput | ((input: TInput) => TOutput)

/** Does nothing. `promise.catch(noop)` ignores a rejection. */
export function noop(): void {}

/** Reads an option that is given either as a value or as a function that returns one. */
export function evaluate<TValue, TArguments extends unknown[]>(
  option: TValue | ((...args: TArguments) => TValue),
  ...args: TArguments
): TValue {
  return typeof option === 'function'
    ? (option as (...args: TArguments) => TValue)(...args)
    : option
}

/** Calls `task` now. Its result, promised or not, and its throw all arrive in a later microtask. */
export function settle<T>(
  task: () => T | PromiseLike<T>,
  onValue: (value: T) => void,
  onError: (error: unknown) => void,
): void {
  let result: Promise<T>
  try {
    result = Promise.resolve(task())
  } catch (error) {
    result = Promise.reject(error)
  }
  result.then(onValue, onError)
}

/** Runs an app's callback so that its throw is reported as uncaught but interrupts nothing. */
export function isolate(callback: () => void): void {
  try {
    callback()
  } catch (error) {
    reportUncaught(error)
  }
}

export function reportUncaught(error: unknown): void {
  void Promise.reject(error)
}

/**
 * Returns a trigger that runs `task` once, in a microtask, however often it is pulled till then.
 */
export function coalesce(task: () => void): () => void {
  let isScheduled = false
  return () => {
    if (isScheduled) return
    isScheduled = true
    void Promise.resolve().then(() => {
      isScheduled = false
      task()
    })
  }
}
