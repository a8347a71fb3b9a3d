import { applyPatch, PatchMismatch } from '../../shared/patch/apply.js'
import type { Delta, Version } from '../../shared/wire/protocol.js'
import type { Partition } from '../host/partition.js'

/** Matches no version, so nothing can be based on it. */
const UNKNOWN: Version = NaN

/**
 * The data that one tab is known to have for one query. Patches in both directions are made
 * against it, and it is what a write's base is checked against.
 */
export class Mirror {
  readonly #partition: Partition
  #version: Version = 0
  #data: unknown
  /** The version that the tab has been told is the confirmed one. */
  #announced: Version = 0
  #lastIssued: Version = 0
  #owesNewVersion = false

  constructor(partition: Partition) {
    this.#partition = partition
  }

  get data(): unknown {
    return this.#data
  }

  /**
   * Decodes a tab's delta. Returns `undefined` if its base is not the current data. The next
   * `catchUp` then sends the tab a new version, on which the tab recomputes the delta.
   */
  read({ base, patch }: Delta, current: unknown): { data: unknown } | undefined {
    const change = (): ReturnType<Partition['serializer']['unpackChange']> =>
      this.#partition.serializer.unpackChange(patch)
    if (base === undefined) return { data: applyPatch(undefined, change()) }
    if (base !== this.#version) return undefined
    if (!Object.is(this.#data, current)) {
      // The tab needs a new version to retry on, even if the data changes back before the batch.
      this.#owesNewVersion = true
      return undefined
    }
    try {
      return { data: applyPatch(current, change()) }
    } catch (error) {
      if (!(error instanceof PatchMismatch)) throw error
      this.distrust()
      return undefined
    }
  }

  /** Records a value that the tab made itself, so that it is not sent back. */
  adopt(version: Version, data: unknown): void {
    this.#version = version
    this.#data = data
  }

  /** Forgets what the tab has, so that the next `catchUp` sends the data whole. */
  distrust(): void {
    this.adopt(UNKNOWN, undefined)
    this.#owesNewVersion = true
  }

  /**
   * Returns the delta that brings the tab to `data`, if one is needed. Throws `Unshareable` before
   * changing anything.
   */
  catchUp(data: unknown): Delta | undefined {
    const base = Number.isNaN(this.#version) ? undefined : this.#version
    let patch: Delta['patch']
    if (this.#owesNewVersion || !Object.is(this.#data, data)) {
      patch = this.#partition.batches.packChange(this.#data, data)
      this.adopt(--this.#lastIssued, data)
      this.#owesNewVersion = false
    }
    if (this.#announced === this.#version) return undefined
    this.#announced = this.#version
    return patch ? { version: this.#version, base, patch } : { version: this.#version, base }
  }
}
