/**
 * A worker can end with its last page before it has stored that page's last writes. The page then
 * leaves them in `sessionStorage`, which is synchronous, for the next page of its tab to bring.
 */
import { isEqual } from '../../shared/patch/equal.js'
import type { Unsaved } from '../../shared/wire/protocol.js'

export class UnsavedWrites {
  readonly #storage: () => Storage | undefined
  readonly #name: string

  /** Any use of the storage may throw: it can be blocked, or full. */
  constructor(storage: () => Storage | undefined, name: string) {
    this.#storage = storage
    this.#name = `tabquery:unsaved:${name}`
  }

  /** Leaves out what JSON would change. */
  leave(list: () => Unsaved[]): void {
    try {
      const kept = list().filter(isJson)
      if (kept.length > 0) this.#storage()?.setItem(this.#name, JSON.stringify(kept))
    } catch {
      // The worker may still store them.
    }
  }

  take(): Unsaved[] {
    try {
      const storage = this.#storage()
      const text = storage?.getItem(this.#name)
      if (text) storage!.removeItem(this.#name)
      return [...JSON.parse(text ?? '[]')]
    } catch {
      return []
    }
  }
}

function isJson(value: unknown): boolean {
  try {
    return isEqual(JSON.parse(JSON.stringify(value)), value)
  } catch {
    return false
  }
}
