import { dataFor } from '../data.js'
import { sleep } from '../clock.js'
import { kind, type StepKinds } from './kind.js'

const always = () => true
const never = () => false

export const hydrationSteps: StepKinds = {
  dehydrate: kind(
    8,
    (draw) => ({ everyQuery: draw.chance(0.4) }),
    (stage, { everyQuery }) => {
      const state = stage.library.dehydrate(stage.client, {
        shouldDehydrateQuery: everyQuery ? always : undefined,
        shouldRedactErrors: never,
        // Steps around "hydrated mutations go first in their scope".
        shouldDehydrateMutation: ({ options, state }) => state.isPaused && !options.scope,
      })
      // Promises are for another client to take, as in `hydrateFromServer`.
      const queries = state.queries.map(({ promise, ...query }) => query)
      stage.dehydrated = { ...state, queries }
      return state
    },
  ),
  hydrate: kind(
    8,
    (draw) => ({ afterClear: draw.chance(0.4) }),
    ({ library, client, dehydrated }, { afterClear }) => {
      if (afterClear) client.clear()
      if (dehydrated) library.hydrate(client, dehydrated)
    },
  ),
  /** What a server sends: a query that it has fetched, or one that it is still fetching. */
  hydrateFromServer: kind(
    8,
    (draw) => ({
      queryKey: draw.key(),
      n: draw.below(4),
      ...draw.fields({ ageMs: [30, 500, -30], pendingMs: [23] }, 0.4),
    }),
    ({ library, client }, { queryKey, n = 0, ageMs = 0, pendingMs }) => {
      const server = new library.QueryClient({ defaultOptions: { queries: { gcTime: Infinity } } })
      const data = dataFor(queryKey, n)
      const queryFn = () => sleep(pendingMs!).then(() => data)
      if (pendingMs) void server.prefetchQuery({ queryKey, queryFn, networkMode: 'always' })
      else server.setQueryData(queryKey, data, { updatedAt: Date.now() - ageMs })
      library.hydrate(client, library.dehydrate(server, { shouldDehydrateQuery: always }))
    },
  ),
}
