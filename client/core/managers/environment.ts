/** @deprecated Use `environmentManager.isServer()`, which an app can override. */
export const isServer = typeof window === 'undefined' || 'Deno' in globalThis

let detectServer = (): boolean => isServer

/** On a server there are no retries, polls or collection by default, so that no timer is left. */
export const environmentManager = {
  /** Whether this code runs on a server. By default, true in Deno or without a `window`. */
  isServer: (): boolean => detectServer(),
  /** Replaces the test that `isServer` makes. */
  setIsServer(detect: () => boolean): void {
    detectServer = detect
  },
}
