import { noop } from '../../../shared/functions.js'
import { describeKey } from '../../../shared/keys.js'
import { isDevelopment, type Process } from '../development.js'
import type { Mutation } from '../mutation/mutation.js'
import type { QueryClient } from '../query-client.js'
import type { Query } from '../query/query.js'
import { isTabOnly } from '../query/tab-only.js'
import type {
  DehydratedMutation,
  DehydratedQuery,
  DehydratedState,
  DehydrateOptions,
  Transformer,
} from './types.js'

declare const process: Process

/** The default of `shouldDehydrateQuery`: whether the query has succeeded. */
export function defaultShouldDehydrateQuery(query: Query): boolean {
  return query.state.status === 'success'
}

/** The default of `shouldDehydrateMutation`: whether the mutation is paused. */
export function defaultShouldDehydrateMutation(mutation: Mutation): boolean {
  return mutation.state.isPaused
}

/**
 * A snapshot of what this tab has used, for `hydrate`.
 *
 * @example
 * await client.query(todosOptions)
 * const state = dehydrate(client)
 */
export function dehydrate(client: QueryClient, options: DehydrateOptions = {}): DehydratedState {
  const option = <TName extends keyof DehydrateOptions>(name: TName): DehydrateOptions[TName] =>
    options[name] ?? client.getDefaultOptions().dehydrate?.[name]
  const keepsMutation = option('shouldDehydrateMutation') ?? defaultShouldDehydrateMutation
  const keepsQuery = option('shouldDehydrateQuery') ?? defaultShouldDehydrateQuery
  client.getMutationCache().onRead?.(true)
  return {
    mutations: client
      .getMutationCache()
      .findAll({ predicate: (one) => !isTabOnly(one.options.mutationKey) && keepsMutation(one) })
      .map(dehydrateMutation),
    queries: client
      .getQueryCache()
      .findAll({ predicate: (query) => !isTabOnly(query.queryKey) && keepsQuery(query) })
      .map((query) => dehydrateQuery(query, option('serializeData'), option('shouldRedactErrors'))),
  }
}

/** A snapshot of one query, without its optimistic layers. A pending one includes its promise. */
export function dehydrateQuery(
  query: Query,
  serializeData: Transformer = (data) => data,
  shouldRedactErrors: (error: unknown) => boolean = () => true,
): DehydratedQuery {
  const { queryKey, queryHash, meta, queryType } = query
  // Leave out optimistic layers: the outbox restores them, and they are not the server's data.
  const state = (query.binding?.state ?? query.state) as typeof query.state
  const dehydrated: DehydratedQuery = {
    dehydratedAt: Date.now(),
    state: state.data === undefined ? { ...state } : { ...state, data: serializeData(state.data) },
    queryKey,
    queryHash,
  }
  if (state.status === 'pending') {
    dehydrated.promise = query.promise?.then(serializeData).catch((error: unknown) => {
      if (!shouldRedactErrors(error)) throw error
      if (isDevelopment && process.env.NODE_ENV !== 'production') {
        console.error(`${describeKey(queryKey)} failed after it was dehydrated as pending.`, error)
      }
      throw new Error('redacted')
    })
    dehydrated.promise?.catch(noop)
  }
  return { ...dehydrated, ...(meta && { meta }), ...(queryType && { queryType }) }
}

function dehydrateMutation({ options, state, meta }: Mutation): DehydratedMutation {
  const { mutationKey, scope } = options
  return { mutationKey, state, ...(scope && { scope }), ...(meta && { meta }) }
}
