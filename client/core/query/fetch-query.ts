import type { Intent } from '../../../shared/engine/handles.js'
import { noop } from '../../../shared/functions.js'
import type { QueryKey } from '../../../shared/register.js'
import type { QueryClient } from '../query-client.js'
import type { Whatever } from '../types/helpers.js'

/** The options of `query` or of one of its relatives. */
type Options = { queryKey: QueryKey; revalidateIfStale?: boolean }

/** Gives fresh data: from this tab, from the shared cache or from the function, in that order. */
export function fetchFresh(client: QueryClient, options: Options): Promise<Whatever> {
  return fetchIf({ ifStaleAt: Date.now() }, client, options)
}

/** Gives any data that there is, and else fetches. */
export function ensureData(client: QueryClient, options: Options): Promise<Whatever> {
  const data = fetchIf({ ifEmpty: true }, client, options)
  // If the first request has to fetch, this one joins it.
  if (options.revalidateIfStale) fetchFresh(client, options).catch(noop)
  return data
}

function fetchIf(intent: Intent, client: QueryClient, given: Options): Promise<unknown> {
  const options = client.defaultQueryOptions(given)
  options.retry ??= false
  const query = client.getQueryCache().build(client, options)
  const isAnswered = query.binding.isSynced && !query.fetcher.expects(intent, options)
  return isAnswered ? Promise.resolve(query.state.data) : query.fetcher.send(intent, options)
}
