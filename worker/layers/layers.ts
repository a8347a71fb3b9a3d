import { partialMatchKey, type Key } from '../../shared/keys.js'
import { matching, updatesOf } from '../../shared/layers/updates.js'
import type { EndedLayers } from '../../shared/wire/protocol.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import type { Partition } from '../host/partition.js'
import type { Layer } from './layer.js'
import { SharedStack } from './shared-stack.js'
import type { Stack } from './stack.js'
import type { TabLayers } from './tab-layers.js'

/** How many successes are remembered for queries that are only on disk. */
const MAX_PAST = 1000
const MAX_FAILED = 10
/** Logical timestamps run less than this ahead of the clock, unless the date was set back. */
const AHEAD_MS = 1000

/**
 * The optimistic updates ("layers") of a partition's unsettled mutations, one for each mutation.
 * Puts each layer on the stacks of the queries that it matches.
 */
export class Layers {
  /** False until the outbox, from which layers are derived, has been read. */
  isReady: boolean
  /** As `isReady`, but it stays false for as long as the disk fails. */
  isLoaded: boolean
  /** Whether any mutation is defined with layers. */
  readonly isInUse: boolean
  /** The mutations that ended last. Replaced on each change, so it can be compared by identity. */
  ended: EndedLayers | undefined
  readonly #partition: Partition
  readonly #layers = new Map<string, Layer>()
  readonly #past = new Map<string, Layer>()
  #gaps = 0

  constructor(partition: Partition) {
    this.#partition = partition
    this.isInUse = partition.definitions.hasLayers
    this.isReady = this.isLoaded = !this.isInUse || !partition.partitions.options.persist
  }

  /** Whether a result is checked against every layer that a later worker would find on disk. */
  get knowsAll(): boolean {
    return this.isLoaded && this.#gaps === 0
  }

  /**
   * Lets tabs stop waiting for layers. `isLoaded` is false if the outbox could not be read in time.
   */
  ready(isLoaded: boolean): void {
    this.isLoaded ||= isLoaded
    if (this.isReady) return
    this.isReady = true
    for (const { holds, state } of this.#partition.cache.all()) {
      for (const { holder } of holds) holder.changed(state, { type: 'setState', state: {} })
    }
  }

  /**
   * Notes that, until `promise` resolves, the disk may have a pending mutation with no layer here.
   */
  mayMissOneUntil(promise: Promise<void>): void {
    this.#gaps++
    void promise.then(() => this.#gaps--)
  }

  has(id: string): boolean {
    return this.#layers.has(id)
  }

  /** Adds the mutation's layer. Returns false if it defines none, or the layer is already known. */
  add(
    id: string,
    mutationKey: Key,
    variables: () => unknown,
    rank: number,
    isInherited = false,
  ): boolean {
    const partition = this.#partition
    const { optimistic } = this.isInUse ? partition.definitions.mutation(mutationKey) : {}
    if (!optimistic || this.#layers.has(id) || this.#past.has(id)) return false
    const report = (error: Error): void => partition.report(error)
    const updates = updatesOf(() => optimistic(variables()), mutationKey, undefined, report)
    const layer: Layer = { id, mutationKey, updates, rank, isInherited, isInDoubt: false }
    this.#layers.set(id, layer)
    for (const stack of this.#stacksOf(layer)) stack.add(layer)
    for (const stack of isInherited
      ? this.#stacksOf(layer, ({ history }) => history.isUnchecked)
      : [])
      stack.reexamine(layer)
    return true
  }

  /**
   * Sets whether the server may have applied the mutation. `lateness` means that results may have
   * been accepted since the attempt, which has failed (`retried`) or was another worker's
   * (`foreign`).
   */
  setDoubt(id: string, isInDoubt: boolean, lateness?: 'retried' | 'foreign'): void {
    const layer = this.#layers.get(id)
    if (!layer || layer.isInDoubt === isInDoubt) return
    layer.isInDoubt = isInDoubt
    for (const stack of this.#stacksOf(layer)) {
      if (isInDoubt && lateness) stack.reexamine(layer, lateness === 'retried')
      stack.review()
    }
  }

  /**
   * Folds a successful mutation into the data. Call `drop` once no later worker could add it again.
   */
  confirm(id: string): void {
    const partition = this.#partition
    const layer = this.#layers.get(id)
    if (!layer?.confirmed && !this.#past.has(id)) this.noteSuccess(id)
    if (!layer || layer.confirmed) return
    const wasUnseen = this.isLoaded && !layer.isInDoubt
    for (const stack of wasUnseen ? this.#stacksOf(layer) : []) stack.reexamine(layer)
    layer.confirmed = { stamp: partition.stamps.next(), time: partition.clock.steady() }
    for (const stack of this.#stacksOf(layer)) stack.confirm(layer)
    if (partition.store && this.#past.set(id, layer).size > MAX_PAST) {
      this.#past.delete(this.#past.keys().next().value!)
    }

    // The layer only predicts what the server did, so mark its queries stale.
    const { invalidates = [] } = partition.definitions.mutation(layer.mutationKey)
    for (const { queryKey, exact } of layer.updates) {
      if (invalidates.some((prefix) => partialMatchKey(queryKey, prefix))) continue
      void partition.client.invalidateQueries({ queryKey, exact, refetchType: 'none' })
    }
  }

  noteSuccess(id: string): void {
    this.ended = { ...this.ended, succeeded: id }
  }

  noteFailure(id: string, mutationKey: Key | undefined): void {
    const { failed = [], succeeded } = this.ended ?? {}
    if (failed.includes(id) || !this.#partition.definitions.mutation(mutationKey).optimistic) return
    this.ended = { failed: [...failed.slice(1 - MAX_FAILED), id], succeeded }
  }

  drop(id: string): void {
    const layer = this.#layers.get(id)
    if (!layer || !this.#layers.delete(id)) return

    for (const stack of this.#stacksOf(layer)) stack.drop(layer)
  }

  cleared(): void {
    this.#past.clear()
  }

  created(entry: SharedEntry): void {
    for (const layer of this.#matches(entry, this.#layers.values())) this.#stackOf(entry).add(layer)
  }

  held(entry: SharedEntry, tab: TabLayers): void {
    const layers = this.#matches(entry, this.#layers.values())
    for (const layer of layers) tab.openOwn()?.add(layer)
    // Only a reconnecting tab's data can lack confirmed layers. A new query's fetch includes them.
    const confirmed = tab.isRestored ? layers.filter((layer) => layer.confirmed) : []
    confirmed.sort((a, b) => a.confirmed!.stamp - b.confirmed!.stamp)
    for (const layer of confirmed) tab.own?.confirm(layer)
  }

  /** Call when the entry has taken data from the disk or from a tab. */
  restored(entry: SharedEntry, isFromPage = false): void {
    const { history } = entry
    const { stamp } = history
    // The date has been set back, so the stamp does not tell whether it predates a success.
    const isAhead = stamp > this.#partition.clock.steady() + AHEAD_MS
    for (const layer of this.#matches(
      entry,
      new Set([...this.#past.values(), ...this.#layers.values()]),
    )) {
      const isOwed = layer.confirmed && (this.has(layer.id) || stamp < layer.confirmed.stamp)
      // A cache in a page may have seen the mutation succeed, and forgotten it, meanwhile.
      const isUnchecked =
        (layer.isInherited && history.isUnchecked) || (isFromPage && !layer.confirmed)
      if (isOwed) this.#stackOf(entry).foldIfAbsent(layer)
      else if (layer.confirmed && layer.isInherited && isAhead) this.#foldInDoubt(entry, layer)
      else if (isUnchecked) this.#stackOf(entry).reexamine(layer)
    }
    for (const id of this.isLoaded ? (history.includes ?? []) : []) {
      if (!this.has(id)) history.includes?.delete(id)
    }
  }

  #foldInDoubt(entry: SharedEntry, layer: Layer): void {
    const before = entry.state.data
    this.#stackOf(entry).foldIfAbsent(layer)
    if (entry.state.data !== before) entry.invalidate(undefined)
  }

  #matches({ queryKey }: SharedEntry, layers: Iterable<Layer>): Layer[] {
    return [...layers].filter(({ updates }) => matching(updates, queryKey).length > 0)
  }

  #stackOf(entry: SharedEntry): Stack {
    return (entry.layers ??= new SharedStack(this.#partition, entry))
  }

  #stacksOf({ updates }: Layer, picks = (_: SharedEntry): boolean => true): Stack[] {
    const entries = updates.flatMap(({ queryKey }) => this.#partition.cache.findAll({ queryKey }))
    return [...new Set(entries)]
      .filter((entry) => picks(entry) && matching(updates, entry.queryKey).length > 0)
      .flatMap((entry) => [
        this.#stackOf(entry),
        ...[...entry.holds].flatMap(({ holder }) => holder.layers?.openOwn() ?? []),
      ])
  }
}
