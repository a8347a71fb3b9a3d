'use client'

import { useRef } from 'react'
import { isDevelopment, type Process } from '../core/development.js'
import { replaceEqualDeep } from '../index.js'
import type {
  Mutation,
  MutationFilters,
  MutationState,
  QueryClient,
  QueryFilters,
} from '../index.js'
import { useQueryClient } from './client-context.js'
import { assertOptions } from './misuse.js'
import { twinOf } from './server-view.js'
import { useSubscription } from './use-subscription.js'

declare const process: Process

/** How many of this tab's queries are being fetched, whichever tab asked. */
export function useIsFetching(filters?: QueryFilters, queryClient?: QueryClient): number {
  if (isDevelopment && process.env.NODE_ENV !== 'production') {
    assertOptions(filters, '{ queryKey }')
  }
  const client = useQueryClient(queryClient)
  return useSubscription(
    client.getQueryCache(),
    () => client.isFetching(filters),
    () => (twinOf(client) ?? client).isFetching(filters),
  )
}

/** How many of this tab's mutations are pending. */
export function useIsMutating(filters?: MutationFilters, queryClient?: QueryClient): number {
  if (isDevelopment && process.env.NODE_ENV !== 'production') {
    assertOptions(filters, '{ mutationKey }')
  }
  const client = useQueryClient(queryClient)
  return useSubscription(client.getMutationCache(), () => client.isMutating(filters))
}

/** A mutation whose state is `TState`, if that is the type of a state. */
type MutationWith<TState> =
  TState extends MutationState<infer TData, infer TError, infer TVariables, infer TOnMutateResult>
    ? Mutation<TData, TError, TVariables, TOnMutateResult>
    : Mutation

interface MutationStateOptions<TResult, TMutation> {
  /** Which mutations to include. By default all of this tab's. */
  filters?: MutationFilters
  /** What to take from each. By default its state. */
  select?: (mutation: TMutation) => TResult
}

/** The state of each of this tab's mutations that match, oldest first, or what `select` takes. */
export function useMutationState<TResult = MutationState, TMutation = MutationWith<TResult>>(
  options?: MutationStateOptions<TResult, TMutation>,
  queryClient?: QueryClient,
): TResult[]
export function useMutationState(
  { filters, select = stateOf }: MutationStateOptions<unknown, Mutation> = {},
  queryClient?: QueryClient,
): unknown[] {
  const cache = useQueryClient(queryClient).getMutationCache()
  const last = useRef({ inputs: [] as unknown[], selected: [] as unknown[] })

  // React needs a stable snapshot, and `select` may make a Date or a Map, which never equals the
  // last. So it runs only when something that it could depend on has changed.
  return useSubscription(cache, () => {
    const mutations = cache.findAll(filters)
    const inputs = [select, ...mutations.map(stateOf)]
    const { inputs: lastInputs, selected } = last.current
    if (inputs.length !== lastInputs.length || inputs.some((input, i) => input !== lastInputs[i])) {
      const next = mutations.map((mutation) => select(mutation))
      last.current = { inputs, selected: replaceEqualDeep(selected, next) }
    }
    return last.current.selected
  })
}

function stateOf(mutation: Mutation): unknown {
  return mutation.state
}
