'use client'

import { useEffect, useLayoutEffect, useMemo, type ReactElement, type ReactNode } from 'react'
import { hydrate } from '../index.js'
import type { DehydratedState, HydrateOptions, OmitKeyof, QueryClient } from '../index.js'
import { useQueryClient } from './client-context.js'
import { recordServerState, useWhileHydrating } from './server-view.js'

/** The props of `HydrationBoundary`. */
export interface HydrationBoundaryProps {
  /** A snapshot from `dehydrate`. Its mutations are ignored. */
  state: DehydratedState | null | undefined
  /** As for `hydrate`. A change of these alone hydrates nothing. */
  options?: {
    /** These override the client's `defaultOptions.hydrate`. */
    defaultOptions?: OmitKeyof<NonNullable<HydrateOptions['defaultOptions']>, 'mutations'>
  }
  /** The components that read the data. */
  children?: ReactNode
  /** By default the nearest provider's. */
  queryClient?: QueryClient
}

// A layout effect runs before the children subscribe, but React 18 warns of one on a server.
const useCommitEffect = typeof document === 'undefined' ? useEffect : useLayoutEffect

/**
 * Puts the queries of a dehydrated `state` into the cache, where they win over older data.
 *
 * @example
 * <HydrationBoundary state={dehydrate(serverClient)}>
 *   <Todos />
 * </HydrationBoundary>
 */
export function HydrationBoundary({
  state,
  options,
  children,
  queryClient,
}: HydrationBoundaryProps): ReactElement {
  const client = useQueryClient(queryClient)
  const all = state?.queries

  let isServerHtml = false
  useWhileHydrating(() => {
    isServerHtml = true
    if (all) recordServerState(client, { queries: all }, options)
  })

  // Children need their data in this very render. But React may yet abandon it, so a query that is in
  // use changes only on commit. `options` is no dependency, as it is often inline.
  const commit = useMemo(() => {
    const now: DehydratedState['queries'] = []
    const onCommit: DehydratedState['queries'] = []
    for (const query of all ?? [])
      (waitsForCommit(client, query.queryHash, isServerHtml) ? onCommit : now).push(query)
    hydrate(client, { queries: now }, options)
    return () => hydrate(client, { queries: onCommit }, options)
  }, [client, all])
  useCommitEffect(commit, [commit])

  return children as ReactElement
}

/** A server never commits, so for its HTML only data that is on screen can wait. */
function waitsForCommit(client: QueryClient, queryHash: string, isServerHtml: boolean): boolean {
  const query = client.getQueryCache().get(queryHash)
  const hasData = query?.state.data !== undefined
  const isObserved = Boolean(query?.getObserversCount())
  return isServerHtml ? hasData && isObserved : hasData || isObserved
}
