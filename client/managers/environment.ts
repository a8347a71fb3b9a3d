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

export function isDevelopment(): boolean {
  try {
    // Bundlers replace this very expression. Without one, it throws.
    return process.env.NODE_ENV !== 'production'
  } catch {
    return true
  }
}

declare const process: { env: { NODE_ENV?: string } }
