import type { Outcome } from '../../shared/engine/handles.js'
import { isolate, noop } from '../../shared/functions.js'
import { leavesDoubt } from '../../shared/http-errors.js'
import { partialMatchKey, type Key } from '../../shared/keys.js'
import { detectEdit } from '../../shared/layers/evidence.js'
import { applyUpdates, matching, updatesOf } from '../../shared/layers/updates.js'
import type { Optimistic, OptimisticUpdate } from '../../shared/layers/updates.js'
import { isEqual } from '../../shared/patch/equal.js'
import { merge } from '../../shared/patch/merge.js'
import { refetch } from '../core/bulk.js'
import { notifyManager } from '../core/managers/notify.js'
import type { QueryClient } from '../core/query-client.js'
import type { Query } from '../core/query/query.js'
import { Overlay, type TabLayer } from './overlay.js'

export interface LayerSource {
  mutationKey: Key
  optimistic: Optimistic<never>
  invalidates: readonly Key[]
}

type QueryLayer = TabLayer & { isInWorker: boolean; isSent: boolean }

/**
 * Shows one mutation's optimistic updates in the calling tab, from the tick of the call. On a
 * shared query the worker takes over, if it has the definition too. On any other query they stay
 * until the mutation has settled.
 */
export class MutationLayer {
  readonly #client: QueryClient
  readonly #source: LayerSource
  readonly #updates: readonly OptimisticUpdate[]
  readonly #layers = new Map<Query, QueryLayer>()
  readonly #stopWatching: () => void
  #isInWorker = false
  #isSent = false
  #isInDoubt = false

  constructor(client: QueryClient, source: LayerSource, variables: unknown) {
    const cache = client.getQueryCache()
    this.#client = client
    this.#source = source
    this.#updates = updatesOf(source.optimistic, source.mutationKey, variables, this.#report)
    const cover = (query: Query): void => this.#cover(query)
    cache.additionListeners.add(cover)
    this.#stopWatching = () => void cache.additionListeners.delete(cover)
    notifyManager.batch(() => {
      for (const { queryKey } of this.#updates)
        cache.findAll({ queryKey, ignoreUndefined: false }).forEach(cover)
    })
  }

  /**
   * Call once the worker applies this layer. `isGone`: the mutation ended while the tab was away.
   */
  inWorker(isGone: boolean): void {
    this.#isInWorker = true
    for (const [{ binding }, layer] of this.#layers) {
      layer.isInWorker = binding.isLinked
      if (layer.isInWorker && layer.isSent) {
        layer.isSent = false
        binding.overlay?.thaw()
      }
      // A query with no data needs no local layer: its first data will come with the worker's view.
      if (layer.isInWorker && binding.state.data === undefined) binding.overlay?.delete(layer)
      else if (layer.isInWorker && isGone) binding.overlay?.missedEnd()
    }
    this.sent()
  }

  /** Call when the mutation is sent. From then on the server's data may include it. */
  sent(): void {
    this.#isSent = true
    for (const [query, layer] of this.#layers) {
      if (layer.isInWorker || layer.isSent) continue
      const overlay = Overlay.of(query.binding)
      layer.isSent = true
      overlay.frozen ??= overlay.base.data
    }
  }

  end(outcome?: Outcome): void {
    const hasSucceeded = outcome?.ok === true
    this.#isInDoubt = outcome?.ok === false && leavesDoubt(outcome.error)
    this.#stopWatching()
    notifyManager.batch(() => {
      for (const [query, layer] of this.#layers) {
        // After a success, the worker's next view removes the layer, so leave it until then.
        if (!(hasSucceeded && layer.isInWorker))
          isolate(() => this.#uncover(query, layer, hasSucceeded))
      }
    })
    this.#layers.clear()
  }

  #cover(query: Query): void {
    const { queryKey, binding } = query
    const updates = matching(this.#updates, queryKey)
    if (updates.length === 0 || this.#layers.has(query) || (this.#isInWorker && binding.isLinked))
      return
    let hasThrown = false
    const apply = (data: unknown): unknown => {
      try {
        return hasThrown ? data : applyUpdates(updates, data, queryKey, this.#source.mutationKey)
      } catch (error) {
        hasThrown = true
        this.#report(error)
        return data
      }
    }
    const isAbsentFrom = (data: unknown): boolean =>
      ['absent', 'harmless'].includes(detectEdit(apply, undefined, data))
    const layer = { apply, isAbsentFrom, isInWorker: false, isSent: false }
    const overlay = Overlay.of(binding)
    this.#layers.set(query, layer)
    overlay.add(layer)
    if (this.#isSent) this.sent()
    overlay.refresh()
  }

  #uncover(query: Query, layer: QueryLayer, hasSucceeded: boolean): void {
    const { binding } = query
    const overlay = Overlay.of(binding)
    const { frozen, base } = overlay
    const isCached = this.#client.getQueryCache().get(query.queryHash) === query
    const folds = hasSucceeded && isCached && overlay.layers.has(layer) && base.data !== undefined
    const hasMissedResult = frozen !== base.data
    overlay.delete(layer)
    if (folds) {
      const under = frozen ?? base.data
      const folded = layer.apply(under)
      // This updater may rerun on the shared cache's newer data, which may include the mutation.
      const compute = (data: unknown): unknown =>
        isEqual(data, base.data) ? folded : data === undefined ? data : merge(under, folded, data)
      query.write(compute, true, { updatedAt: base.dataUpdatedAt })
    }
    overlay.thaw()
    overlay.refresh()
    if (!isCached || !(hasSucceeded || (layer.isSent && this.#isInDoubt))) return
    query.invalidate()
    const isRefetched =
      hasSucceeded && this.#source.invalidates.some((key) => partialMatchKey(query.queryKey, key))
    const isOwed = !hasSucceeded || hasMissedResult || query.state.fetchStatus !== 'idle'
    if (isOwed && !isRefetched) void refetch(query, {})?.catch(noop)
  }

  /**
   * Reports an error of `optimistic`, unless the worker turns out to have the layer and so reports
   * it.
   */
  readonly #report = (error: unknown): void => {
    const { runtime } = this.#client
    void Promise.resolve(runtime.sharing?.applied()).then(
      () => this.#isInWorker || isolate(() => (runtime.onError ?? console.error)(error)),
    )
  }
}
