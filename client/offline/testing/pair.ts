import { createApp, type AppOptions } from './app.js'
import { TODOS } from './mutations.js'

/** Two tabs that have loaded one query. `shown` gives every value that each has shown. */
export async function openPair(options: AppOptions = {}, queryKey = TODOS, more = {}) {
  const app = createApp(options)
  const [a, b] = [app.open(), app.open()]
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
