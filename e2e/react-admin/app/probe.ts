import type { QueryClient } from 'tabquery'
import { queryClient } from './client.js'

/** On TanStack's core, the methods that tabquery adds are missing. */
const added = queryClient as unknown as Partial<QueryClient>

/** What the tests need to know and the screen does not show. */
export const probe = {
  mode: () => added.getConnection?.().mode,

  isFetching: (queryKey: unknown[]) => queryClient.isFetching({ queryKey }) > 0,

  /** Waits until the tab has exchanged its news with the worker, and has rendered it. */
  async catchUp(): Promise<void> {
    await added.flush?.()
    // Observers are told in a timer, and React renders in the task after it. No frame is awaited,
    // since headless Chromium may draw only one a second.
    await new Promise((resolve) => setTimeout(() => setTimeout(resolve)))
  },

  isIdle: () => queryClient.isFetching() + queryClient.isMutating() === 0,
}

declare global {
  interface Window {
    adminProbe: typeof probe
  }
}
