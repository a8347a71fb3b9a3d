import type { BulkAction } from '../../../shared/engine/bulk-action.js'
import { queryHashOf } from '../../../shared/engine/pages.js'
import type { Filter } from '../../../shared/filters.js'
import { hashKey, partialMatchKey, type Key } from '../../../shared/keys.js'
import type { Partition } from '../../host/partition.js'
import type { QueryLabel } from '../format.js'

export type Fate = 'remove' | 'invalidate'

interface DeferredAction {
  fate: Fate
  stamp: number
  prefix: Key
  hash: string | undefined
  /**
   * The hashes to skip: queries that were in memory, where the action was applied, or changed
   * since.
   */
  spared: Set<string>
}

/** An updater cannot reach what is on disk, so a write by filter leaves it stale instead. */
const FATES: Partial<Record<BulkAction['type'], Fate>> = {
  invalidate: 'invalidate',
  write: 'invalidate',
  remove: 'remove',
  reset: 'remove',
}

/** Actions by filter that have yet to reach the queries on disk. The key alone decides a match. */
export class DeferredActions {
  readonly #partition: Partition
  #bulkActions: DeferredAction[] = []

  constructor(partition: Partition) {
    this.#partition = partition
  }

  get size(): number {
    return this.#bulkActions.length
  }

  /** Queues an action. Returns false if it cannot affect any stored query. */
  add(action: BulkAction, filter: Filter, customHash?: string): boolean {
    const { cache, stamps } = this.#partition
    const { queryKey, exact, type, fetchStatus = 'idle' } = filter
    const fate = FATES[action.type]
    if (!fate || type === 'active' || fetchStatus !== 'idle') return false
    const hash = exact && queryKey ? (customHash ?? hashKey(queryKey)) : undefined
    const inMemory = cache.findAll({ queryKey, exact }, hash).filter((entry) => !entry.loading)
    // A query that is in memory may still have single pages that are only on disk.
    const hasPages = inMemory[0]?.isPaged && [...inMemory[0].holds].some((hold) => hold.isPassive)
    if (hash !== undefined && inMemory.length > 0 && !hasPages) return false

    const spared = new Set(inMemory.map((entry) => entry.queryHash))
    const prefix = JSON.parse(keyAsJson(queryKey ?? [])) as Key
    this.#bulkActions.push({ fate, stamp: stamps.next(), prefix, hash, spared })
    return true
  }

  /** Exempts a query from the actions before `stamp`, the timestamp of the version being stored. */
  spare(hash: string, stamp: number): void {
    for (const bulk of this.#bulkActions) if (bulk.stamp < stamp) bulk.spared.add(hash)
  }

  fateOf(label: QueryLabel): Fate | undefined {
    let key: Key | undefined
    const matches = ({ prefix, hash, spared }: DeferredAction): boolean =>
      !spared.has(label.hash) &&
      (hash === undefined
        ? partialMatchKey((key ??= parseKey(label)), prefix)
        : hash === label.hash || hash === queryHashOf(label.hash))
    const fates = this.#bulkActions.filter(matches).map(({ fate }) => fate)
    return fates.includes('remove') ? 'remove' : fates[0]
  }

  /** Forgets the first `count` actions, which have been applied to the disk. */
  done(count: number): void {
    this.#bulkActions = this.#bulkActions.slice(count)
  }
}

/** A key with no JSON form gets the empty one: only a filter for all queries then matches it. */
export function keyAsJson(key: Key): string {
  try {
    return hashKey(key)
  } catch {
    return '[]'
  }
}

function parseKey({ keyJson }: QueryLabel): Key {
  try {
    return JSON.parse(keyJson) as Key
  } catch {
    return []
  }
}
