/** How a mutation finds the code for its layer, which only `defineMutation` bundles. */
import type { QueryClient } from '../core/query-client.js'
import type { MutationLayer } from './mutation-layer.js'

export type PendingLayer = Pick<MutationLayer, 'inWorker' | 'sent' | 'end'>

type LayerMaker = (client: QueryClient, variables: unknown) => PendingLayer

/** Keyed by a definition's `optimistic` function, which survives the spreading of options. */
export const layerMakers = new WeakMap<object, LayerMaker>()

export function layerMakerOf(options: object): LayerMaker | undefined {
  return layerMakers.get((options as { optimistic: object }).optimistic)
}
