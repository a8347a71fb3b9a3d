import type { QueryClient } from 'tabquery'
import { inspect, mountInspector } from 'tabquery/devtools'

/** Mounts the inspector's panel, and records the events of its listener. */
export function startInspector(client: QueryClient, open: boolean) {
  const events: string[] = []
  inspect(client).subscribe(({ type, queryHash }) => events.push(`${type} ${queryHash}`))
  return {
    events,
    snapshot: () => inspect(client).snapshot({ limit: 0 }),
    unmount: mountInspector(client, { open }),
  }
}
