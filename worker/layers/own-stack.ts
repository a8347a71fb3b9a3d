import { applyPatch } from '../../shared/patch/apply.js'
import { isEqual } from '../../shared/patch/equal.js'
import type { OwnData, OwnLayersNews } from '../../shared/wire/protocol.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import type { QuerySession } from '../session/tab-query.js'
import type { Layer } from './layer.js'
import { Stack } from './stack.js'
import { ViewMirror } from './view-mirror.js'

const KEPT_VERSIONS = 8

interface Snapshot {
  data: unknown
  includes: string[]
  confirmedAt: number
}

/**
 * The layers on data that a tab keeps to itself, at the level `'requests'`. Their functions are
 * here, so the tab sends its data, and gets back the view and what its data is to become.
 */
export class OwnStack extends Stack {
  /**
   * True if the tab got the old shared data in place of a withheld result. Its own may be newer.
   */
  awaitsSubstitute = false
  protected data: unknown
  protected includes: Set<string> | undefined
  readonly #session: QuerySession
  readonly #entry: SharedEntry
  readonly #onChange: () => void
  /**
   * Identifies the current chain of patches in each direction. 0 until the tab has been told of it.
   */
  #round = 0
  #version = 0
  #received: unknown
  /** The last versions of the shared data that the tab was sent, the latest first. */
  #shared: Snapshot[] = []
  readonly #mirror = new ViewMirror()
  #tellsToRefetch = false
  /** Set while the result of the tab's first load is held back. */
  #verdict: 'wait' | 'retry' | undefined

  constructor(session: QuerySession, entry: SharedEntry, onChange: () => void) {
    super(session.partition, entry.queryKey, entry.queryHash)
    this.#session = session
    this.#entry = entry
    this.#onChange = onChange
  }

  protected get isFetching(): boolean {
    return this.#entry.current !== undefined || this.#entry.layers?.isWithholding === true
  }

  /**
   * Remembers every success, since the tab's next data may have been made before it heard of it.
   */
  override confirm(layer: Layer): void {
    super.confirm(layer)
    if (this.confirmedAt === layer.confirmed?.stamp && this.missed.at(-1) !== layer)
      this.missed.push(layer)
    this.changed()
  }

  /** Whether the stack can be dropped: it is empty, and the tab is up to date with it. */
  isOver(confirmedAt: number): boolean {
    return this.isEmpty && confirmedAt === this.confirmedAt && !this.#tellsToRefetch
  }

  /** Starts a new chain of patches, for when the tab may have missed a message. */
  restart(): void {
    this.#round = 0
    this.changed()
  }

  receive({ round, version, patch, confirmedAt, includes, fetchedAt, addsPage }: OwnData): void {
    if (round !== this.#round) return
    const { state, history, layers } = this.#entry
    const data = applyPatch(this.#received, this.partition.serializer.unpackChange(patch))
    const before = this.data
    this.#received = data
    this.#version = version
    this.#verdict = undefined
    // The tab skips the answers to earlier versions.
    this.#mirror.forget()
    this.changed()
    const time = this.#session.time.fromTab(fetchedAt ?? 0)
    const begunAt =
      this.missed.filter(({ confirmed }) => confirmed!.time <= time).at(-1)?.confirmed!.stamp ?? 0
    const candidates =
      fetchedAt === undefined || data === undefined
        ? []
        : [this.#snapshot(state.data), ...this.#shared]
    const shared = candidates.find((one) => isEqual(one.data, data))
    const isStale =
      this.awaitsSubstitute || (layers?.isWithholding === true && shared === candidates[0])
    const isSubstitute = isStale && shared !== undefined && before !== undefined
    this.awaitsSubstitute &&= fetchedAt === undefined
    if (isSubstitute) {
      this.owesRefetch = true
      this.review()
    } else if (shared) {
      // The data is a result from the shared cache, which knows exactly which layers it includes.
      this.accepted(new Set(shared.includes))
      this.owesRefetch = isStale || layers?.isWithholding === true
      this.data = shared.data
      this.#foldSince(Math.max(shared.confirmedAt, begunAt))
    } else if (fetchedAt !== undefined) {
      const ifCurrent = (act: () => void) => () =>
        void (this.#version === version && this.#round === round && act())
      const take = (): void => {
        this.#verdict = undefined
        this.amend(this.judge(data, begunAt) ?? before)
      }
      const retry = (): void => {
        this.#verdict = 'retry'
        this.changed()
      }
      this.#verdict = 'wait'
      this.whenUnambiguous(data, begunAt, ifCurrent(take), ifCurrent(retry))
    } else {
      this.data = data
      this.includes = new Set(includes)
      if (before === undefined) this.compareWith(state.data, history.includes)
      this.#foldSince(confirmedAt, before === undefined)
      if (addsPage) this.data = this.withPage(before, this.data)
      else if (before !== undefined) this.written(before)
    }
  }

  /**
   * Builds the update for the tab. `shared` is its copy of the shared data, the base of a new
   * chain.
   */
  takeNews(shared: unknown): OwnLayersNews {
    const { batches, stamps } = this.partition
    if (this.#round === 0) {
      this.#round = stamps.next()
      this.#version = 0
      this.#received = shared
      this.#mirror.forget()
    }
    if (shared !== this.#shared[0]?.data)
      this.#shared = [this.#snapshot(shared), ...this.#shared.slice(0, KEPT_VERSIONS)]
    const round = this.#round
    const retries = this.#verdict === 'retry'
    if (retries) this.#verdict = 'wait'
    if (this.#version === 0 || this.#verdict) return { round, retries }
    const { data, view } = this
    const answer = {
      version: this.#version,
      patch: batches.packChange(this.#received, data),
      view: this.#mirror.catchUp(batches, data, view),
      confirmedAt: this.confirmedAt,
      includes: [...(this.includes ?? [])],
      isWithholding: this.isWithholding,
      refetches: this.#tellsToRefetch,
      isEmpty: this.isEmpty,
    }
    this.#tellsToRefetch = false
    return { round, answer }
  }

  #snapshot(data: unknown): Snapshot {
    const includes = [...(this.#entry.history.includes ?? []), ...this.confirmedIds]
    return { data, includes, confirmedAt: this.confirmedAt }
  }

  #foldSince(stamp: number, isForeign = false): void {
    for (const layer of this.missed.filter(({ confirmed }) => confirmed!.stamp > stamp)) {
      if (isForeign) this.foldIfAbsent(layer)
      else this.fold(layer)
    }
  }

  protected amend(data: unknown): void {
    this.data = data
    this.changed()
  }

  protected admit(data: unknown): void {
    this.amend(data)
  }

  protected refetch(): void {
    this.owesRefetch = false
    this.#tellsToRefetch = true
    this.changed()
  }

  protected changed(): void {
    this.#onChange()
  }
}
