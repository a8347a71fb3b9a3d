import { getContext, onMount, setContext } from 'svelte'
import type { QueryClient } from '../index.js'

const CLIENT = Symbol('tabquery client')

/**
 * Gives `client` to this component and those below it, and keeps it mounted for as long as the
 * component is. Call it while the component initialises.
 */
export function setQueryClientContext(client: QueryClient): void {
  setContext(CLIENT, client)
  onMount(() => {
    client.mount()
    return () => client.unmount()
  })
}

/** The nearest client in the context. Call it while a component initialises. */
export function useQueryClient(): QueryClient {
  const client = getContext<QueryClient | undefined>(CLIENT)
  if (client) return client
  throw new Error(
    'There is no QueryClient in the context. Call setQueryClientContext(client) in this ' +
      'component or one above it, or pass the client as the second argument.',
  )
}
