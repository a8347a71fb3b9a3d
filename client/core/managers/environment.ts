/** @deprecated Use `environmentManager.isServer()`, which an app can override. */
export const isServer = typeof window === 'undefined' || 'Deno' in globalThis

let detectServer = (): boolean => isServer

/** On a server there are no retries, polls or collection by default, so that no timer is left. */
export const environmentManager = {
  isServer: (): boolean => detectServer(),
  setIsServer(detect: () => boolean): void {
    detectServer = detect
  },
}
