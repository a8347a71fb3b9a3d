import type { Filter } from '../../../shared/filters.js'
import { partialMatchKey, hashKey, type Key } from '../../../shared/keys.js'
import { queryHashOf } from '../../../shared/engine/pages.js'
import type { SweepAction } from '../../../shared/wire/protocol.js'
import type { Hub } from '../../host/partition.js'
import type { QueryLabel } from '../format.js'

export type Fate = 'remove' | 'invalidate'

interface DeferredSweep {
  fate: Fate
  stamp: number
  prefix: Key
  hash: string | undefined
  /** Those that were in memory, where the whole filter has judged them, or have changed since. */
  spared: Set<string>
}

/** An updater cannot reach what is on disk, so a write by filter leaves it stale instead. */
const FATES: Partial<Record<SweepAction['type'], Fate>> = {
  invalidate: 'invalidate',
  write: 'invalidate',
  remove: 'remove',
  reset: 'remove',
}

/** Actions by filter that have yet to reach the queries on disk. The key alone decides a match. */
export class DeferredSweeps {
  readonly #hub: Hub
  #sweeps: DeferredSweep[] = []

  constructor(hub: Hub) {
    this.#hub = hub
  }

  get size(): number {
    return this.#sweeps.length
  }

  /** Returns whether it could concern the disk. */
  add(action: SweepAction, filter: Filter, customHash?: string): boolean {
    const { cache, stamps } = this.#hub
    const { queryKey, exact, type, fetchStatus = 'idle' } = filter
    const fate = FATES[action.type]
    if (!fate || type === 'active' || fetchStatus !== 'idle') return false
    const hash = exact && queryKey ? (customHash ?? hashKey(queryKey)) : undefined
    const inMemory = cache.findAll({ queryKey, exact }, hash).filter((entry) => !entry.loading)
    // Single pages of it may be on disk all the same.
    const hasPages = inMemory[0]?.isPaged && [...inMemory[0].holds].some((hold) => hold.isPassive)
    if (hash !== undefined && inMemory.length > 0 && !hasPages) return false

    const spared = new Set(inMemory.map((entry) => entry.queryHash))
    const prefix = JSON.parse(keyAsJson(queryKey ?? [])) as Key
    this.#sweeps.push({ fate, stamp: stamps.next(), prefix, hash, spared })
    return true
  }

  /** This worker is storing a version of that query which has `stamp`. */
  spare(hash: string, stamp: number): void {
    for (const sweep of this.#sweeps) if (sweep.stamp < stamp) sweep.spared.add(hash)
  }

  fateOf(label: QueryLabel): Fate | undefined {
    let key: Key | undefined
    const matches = ({ prefix, hash, spared }: DeferredSweep): boolean =>
      !spared.has(label.hash) &&
      (hash === undefined
        ? partialMatchKey((key ??= parseKey(label)), prefix)
        : hash === label.hash || hash === queryHashOf(label.hash))
    const fates = this.#sweeps.filter(matches).map(({ fate }) => fate)
    return fates.includes('remove') ? 'remove' : fates[0]
  }

  /** The first `count` have reached the disk. */
  done(count: number): void {
    this.#sweeps = this.#sweeps.slice(count)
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
