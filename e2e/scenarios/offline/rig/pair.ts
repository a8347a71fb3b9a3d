import { createApp, type AppOptions } from './app.js'
import { TODOS } from './mutations.js'

/**
 * Two tabs that have loaded one query. `shown` gives every value that each has shown. For a
 * definition that the worker lacks, both screens are in one tab: `layers-unserved` has the others.
 */
export async function openPair(options: AppOptions = {}, queryKey = TODOS, more = {}) {
  const app = createApp(options)
  const a = app.open()
  const b = options.kind === 'a definition in the tab' ? a : app.open()
  const screens = [a, b].map((tab) => tab.show(queryKey, more))
  await app.run()
  return {
    ...app,
    a,
    b,
    screens,
    shown: () => screens.map(({ shown }) => shown),
    setOnline: (isOnline: boolean) => [a, b].forEach((tab) => tab.setOnline(isOnline)),
  }
}

/** What `shown` gives if both tabs have shown just these values. */
export const inBoth = (...values: unknown[]) => [values, values]
