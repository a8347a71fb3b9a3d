import type { Key } from './keys.js'
import { isObject } from './objects.js'

/** Objects match by their properties, which a lookup cannot do, so they all share one branch. */
const ANY_OBJECT = {}
/** Parts beyond this many are left to the caller's check, which bounds the recursion. */
const MAX_INDEXED_PARTS = 16

/**
 * Finds items by key prefix, in the order they were added. It is a trie that grows only where a
 * lookup has passed, so an app that never filters pays for one map.
 */
export class KeyIndex<TItem extends { readonly queryKey: Key }> {
  readonly #depth: number
  /** Each item with the name of the branch it was filed under, in case its key is mutated later. */
  readonly #items = new Map<TItem, unknown>()
  #branches: Map<unknown, KeyIndex<TItem>> | undefined

  constructor(depth = 0) {
    this.#depth = depth
  }

  add(item: TItem): void {
    const name = this.#branchName(item.queryKey)
    this.#items.set(item, name)
    if (this.#branches) this.#branch(name).add(item)
  }

  delete(item: TItem): void {
    const name = this.#items.get(item)
    this.#items.delete(item)
    const branch = this.#branches?.get(name)
    if (!branch) return
    branch.delete(item)
    if (branch.#items.size === 0) this.#branches?.delete(name)
  }

  /** Every item whose key could match `prefix`. The caller makes the exact check. */
  candidates(prefix: Key = []): TItem[] {
    if (this.#depth >= Math.min(prefix.length, MAX_INDEXED_PARTS)) return [...this.#items.keys()]
    if (!this.#branches) {
      this.#branches = new Map()
      for (const [item, name] of this.#items) this.#branch(name).add(item)
    }
    return this.#branches.get(this.#branchName(prefix))?.candidates(prefix) ?? []
  }

  #branchName(key: Key): unknown {
    const part = key[this.#depth]
    return isObject(part) ? ANY_OBJECT : part
  }

  #branch(name: unknown): KeyIndex<TItem> {
    let branch = this.#branches?.get(name)
    if (!branch) this.#branches?.set(name, (branch = new KeyIndex(this.#depth + 1)))
    return branch!
  }
}
