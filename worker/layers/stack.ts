import type { CancelTimer } from '../../shared/clock.js'
import { pageCount } from '../../shared/engine/pages.js'
import { coalesce } from '../../shared/functions.js'
import type { Key } from '../../shared/keys.js'
import { additions, detectEdit, withoutDuplicate } from '../../shared/layers/evidence.js'
import type { Evidence } from '../../shared/layers/evidence.js'
import { applyUpdates, matching } from '../../shared/layers/updates.js'
import { isEqual } from '../../shared/patch/equal.js'
import type { Partition } from '../host/partition.js'
import type { Layer } from './layer.js'

/** After this long, a result that seems to lack the mutations in doubt is believed. */
const PATIENCE_MS = 3000

const QUICK_REPLAY_MS = 20
/** How many layers that are not in doubt a result is searched for. */
const MAX_UNRECORDED = 32

interface Withheld {
  result: unknown
  begunAt: number
  /** The data that it would have replaced. */
  before: unknown
}

/**
 * The optimistic updates ("layers") on one query's data. A layer is in doubt while the server may
 * or may not have applied its mutation, and confirmed once that has succeeded.
 *
 * The data never holds a pending mutation unless `includes` says so, and always holds the confirmed
 * ones: a success folds its layer in. A result that could break this is withheld, and fetched again
 * once the doubt has ended.
 *
 *     data ─▶ layer ─▶ layer ─▶ view, which is what tabs show
 */
export abstract class Stack {
  /** The logical timestamp of the last success. A fetch that began earlier may lack it. */
  protected confirmedAt = 0
  /** The confirmed layers that data still in flight may lack. */
  protected missed: Layer[] = []
  protected owesRefetch = false
  protected readonly partition: Partition
  readonly #key: Key
  readonly #hash: string
  #layers = new Set<Layer>()
  #failed: WeakSet<Layer> | undefined
  /** For pages with layers folded in since their last refetch: the items that those have added. */
  #addedToPages: unknown[] | undefined
  /** How long the last replay of all layers took. */
  #replayMs = 0
  #isReplayDue = false
  #highestRank = -Infinity
  #isSorted = true
  #cache: { data: unknown; view: unknown; unapplied: Layer[] } | undefined
  #withheld: Withheld | undefined
  #cancelPatience: CancelTimer | undefined
  /** Set once a first load has had to wait. */
  #firstLoad: { lookAgain?: () => void; isOverdue?: boolean; cancelTimer: CancelTimer } | undefined
  /**
   * Rechecks withheld results and owed refetches. Runs in a microtask, by when an invalidation may
   * have started the refetch.
   */
  readonly review = coalesce(() => this.#review(false))

  constructor(partition: Partition, key: Key, hash: string) {
    this.partition = partition
    this.#key = key
    this.#hash = hash
  }

  protected abstract get data(): unknown
  /** The ids of the layers that the data already holds. */
  protected abstract includes: Set<string> | undefined
  protected abstract get isFetching(): boolean
  protected abstract amend(data: unknown): void
  /** Takes a result that was withheld. */
  protected abstract admit(data: unknown, begunAt: number): void
  protected abstract refetch(): void
  /** Called when the view may have changed. */
  protected abstract changed(): void

  get isEmpty(): boolean {
    return this.#layers.size === 0 && !this.isWithholding
  }

  get isWithholding(): boolean {
    return this.#withheld !== undefined || this.owesRefetch
  }

  /** The data with the layers applied, or `undefined` if there is no data or no layer. */
  get view(): unknown {
    const { data } = this
    if (data === undefined || this.#layers.size === 0) return (this.#cache = undefined)
    if (!this.#isSorted) this.#layers = new Set([...this.#layers].sort((a, b) => a.rank - b.rank))
    if (!this.#isSorted || this.#cache?.data !== data) {
      this.#cache = { data, view: data, unapplied: [...this.#layers] }
    }
    this.#isSorted = true
    const cache = this.#cache!
    const startedAt = cache.view === data ? this.partition.clock.elapsed() : undefined
    for (const layer of cache.unapplied.splice(0)) {
      if (this.#layers.has(layer) && this.#shows(layer)) cache.view = this.apply(layer, cache.view)
    }
    if (startedAt !== undefined) this.#replayMs = this.partition.clock.elapsed() - startedAt
    return cache.view
  }

  add(layer: Layer): void {
    if (this.#layers.has(layer)) return
    this.#layers.add(layer)
    this.#isSorted &&= layer.rank >= this.#highestRank
    this.#highestRank = Math.max(this.#highestRank, layer.rank)
    this.#cache?.unapplied.push(layer)
    this.changed()
  }

  drop(layer: Layer): void {
    if (!this.#layers.has(layer)) return
    if (this.#shows(layer)) this.#replaySoon()
    // A mutation that failed while in doubt may still have reached the server.
    this.owesRefetch ||= layer.isInDoubt && !layer.confirmed
    this.#layers.delete(layer)
    // A failed layer stays in `includes`, since the next worker may still find it on disk.
    if (layer.confirmed) this.includes?.delete(layer.id)
    this.changed()
    this.review()
  }

  confirm(layer: Layer): void {
    if (!this.#layers.has(layer)) return
    this.confirmedAt = layer.confirmed!.stamp
    if (this.data === undefined && this.isFetching) this.missed.push(layer)
    // The cached view already shows the layer, so keep it instead of replaying at each success.
    const cache = this.#cache?.data === this.data ? this.#cache : undefined
    if (cache?.unapplied.includes(layer)) this.#cache = undefined
    this.fold(layer)
    if (cache) cache.data = this.data
    this.review()
  }

  /** Applies a confirmed layer to the data, unless the data already includes it. */
  fold(layer: Layer): void {
    if (this.data === undefined || this.includes?.has(layer.id)) return
    if (this.#layers.has(layer)) this.#include(layer)
    const folded = this.apply(layer, this.data)
    if (pageCount(folded) > 0) (this.#addedToPages ??= []).push(...additions(this.data, folded))
    this.amend(folded)
  }

  /**
   * As `fold`, for data from elsewhere, whose worker may have heard of the success before this one.
   */
  foldIfAbsent(layer: Layer): void {
    if (this.data === undefined || this.includes?.has(layer.id)) return
    if (this.#detectEdit(layer, undefined, this.data) !== 'present') this.fold(layer)
    else if (this.#layers.has(layer)) this.#include(layer)
  }

  /**
   * Returns what to store for `data`, which is `before` plus one page. Removes from the new page
   * any item that a folded layer has already added.
   */
  withPage(before: unknown, data: unknown): unknown {
    this.written(before, data)
    if (!this.#addedToPages) return data
    // Loading the page may have cancelled the refetch that was to check the folded layers.
    this.owesRefetch = true
    this.review()
    return this.#addedToPages.reduce((rest, item) => withoutDuplicate(item, before, rest), data)
  }

  /**
   * Checks whether data that was fetched without regard to the layer includes it. Owes a refetch.
   */
  reexamine(layer: Layer, isLikely = false): void {
    if (this.data === undefined || !this.#layers.has(layer)) return
    const evidence = this.#detectEdit(layer, undefined, this.data)
    if (evidence === 'present' || (evidence === 'unknown' && isLikely)) this.#include(layer)
    this.#cache = undefined
    this.owesRefetch = true
  }

  /** Call after a manual write or an added page, which may bring in a mutation that is in doubt. */
  written(before: unknown, after = this.data): void {
    if (after === undefined) return
    if (before === undefined) this.includes = undefined
    for (const layer of this.#layers) {
      const isNews = layer.confirmed
        ? before === undefined
        : layer.isInDoubt && this.#detectEdit(layer, before, after) === 'present'
      if (isNews) this.#include(layer)
    }
  }

  /**
   * Calls `take` once it is clear whether a first load's result includes each mutation, or after a
   * bounded wait: there is no older data to show instead. Calls `retry` instead if an unclear
   * mutation succeeds meanwhile.
   */
  whenUnambiguous(result: unknown, begunAt: number, take: () => void, retry: () => void): void {
    const isUnclear = (layer: Layer): boolean =>
      this.#detectEdit(layer, undefined, result) === 'unknown'
    if (this.data !== undefined || this.#firstLoad?.isOverdue) return take()
    const isInDoubt = [...this.#layers].some(
      (one) => one.isInDoubt && !one.confirmed && isUnclear(one),
    )
    const isRaced = this.missed.some((one) => one.confirmed!.stamp > begunAt && isUnclear(one))
    if (!isInDoubt && !isRaced) return take()
    const firstLoad = (this.#firstLoad ??= {
      cancelTimer: this.partition.clock.after(PATIENCE_MS, () => {
        firstLoad.isOverdue = true
        this.review()
      }),
    })
    if (isInDoubt) firstLoad.lookAgain = () => this.whenUnambiguous(result, begunAt, take, retry)
    else retry()
  }

  /** Returns the data to store for a fetch's result, or `undefined` if the result is withheld. */
  judge(result: unknown, begunAt: number, isPatient = false): unknown {
    const before = this.data
    const isFirst = before === undefined
    const includes = new Set<string>()
    const isSame = isEqual(result, before)
    let isSure = isFirst || isSame || this.confirmedAt <= begunAt
    let isOptimistic = false
    for (const layer of isFirst ? this.missed : []) {
      if (layer.confirmed!.stamp <= begunAt) continue
      const evidence = this.#detectEdit(layer, before, result)
      if (evidence === 'absent' || evidence === 'harmless') result = this.apply(layer, result)
      isOptimistic ||= evidence !== 'harmless'
    }
    let checksLeft = MAX_UNRECORDED
    for (const layer of this.#layers) {
      const wasIncluded = !isFirst && this.includes?.has(layer.id)
      if (layer.confirmed) includes.add(layer.id)
      else if (wasIncluded && this.#detectEdit(layer, undefined, result) !== 'absent')
        includes.add(layer.id)
      else if (layer.isInDoubt && isSure && !isSame) {
        const evidence = this.#detectEdit(layer, before, result)
        if (evidence === 'present') includes.add(layer.id)
        const isOpen = evidence === 'unknown' || (evidence === 'absent' && !isPatient)
        if (isFirst) isOptimistic ||= evidence !== 'harmless'
        else isSure = !isOpen
      } else if (layer.isInherited && !isSame && checksLeft-- > 0) {
        // A worker whose disk was failing may have sent the mutation without recording that.
        if (this.#detectEdit(layer, before, result) === 'present') includes.add(layer.id)
      }
    }
    if (!isSure) return this.#withhold({ result, begunAt, before })
    this.accepted(includes)
    this.owesRefetch = isOptimistic
    if (isOptimistic) this.review()
    return result
  }

  /** Infers which layers the data includes by comparing it with `other`, which has `includes`. */
  protected compareWith(other: unknown, includes: ReadonlySet<string> | undefined): void {
    const { data } = this
    for (const layer of data === undefined ? [] : this.#layers) {
      if (other === undefined) {
        if (
          layer.isInherited &&
          layer.isInDoubt &&
          this.#detectEdit(layer, other, data) === 'present'
        )
          this.#include(layer)
        continue
      }
      const isIncluded = includes?.has(layer.id)
        ? isEqual(data, other) || this.#detectEdit(layer, data, other) === 'absent'
        : layer.isInDoubt && this.#detectEdit(layer, other, data) === 'present'
      if (isIncluded) this.#include(layer)
    }
  }

  /** Resets the stack for new data, which holds the layers in `includes`. */
  protected accepted(includes: Set<string>): void {
    this.#cancelPatience?.()
    this.#firstLoad?.cancelTimer()
    this.#withheld = this.#cancelPatience = this.#firstLoad = this.#addedToPages = undefined
    this.owesRefetch = false
    this.includes = includes
    this.#cache = undefined
  }

  protected get confirmedIds(): string[] {
    return [...this.#layers].flatMap(({ id, confirmed }) => (confirmed ? id : []))
  }

  /** An `update` that throws is reported once, and left out from then on. */
  protected apply(layer: Layer, data: unknown): unknown {
    if (this.#failed?.has(layer)) return data
    try {
      return applyUpdates(matching(layer.updates, this.#key), data, this.#key, layer.mutationKey)
    } catch (error) {
      ;(this.#failed ??= new WeakSet()).add(layer)
      if (!layer.reportedOn?.has(this.#hash)) this.partition.report(error)
      ;(layer.reportedOn ??= new Set()).add(this.#hash)
      return data
    }
  }

  /** Invalidates the view. A slow replay is delayed, so that a run of failures shares one. */
  #replaySoon(): void {
    if (this.#replayMs < QUICK_REPLAY_MS) this.#cache = undefined
    else if (!this.#isReplayDue) {
      this.#isReplayDue = true
      this.partition.clock.after(4 * this.#replayMs, () => {
        this.#isReplayDue = false
        this.#cache = undefined
        this.changed()
      })
    }
  }

  #shows(layer: Layer): boolean {
    return !layer.confirmed && !this.includes?.has(layer.id)
  }

  #include({ id }: Layer): void {
    ;(this.includes ??= new Set()).add(id)
  }

  #detectEdit(layer: Layer, before: unknown, result: unknown): Evidence {
    const updates = matching(layer.updates, this.#key)
    try {
      return detectEdit((data) => applyUpdates(updates, data, this.#key, []), before, result)
    } catch {
      return 'unknown'
    }
  }

  #withhold(withheld: Withheld): undefined {
    const isNew = withheld.result !== this.#withheld?.result
    this.#withheld = withheld
    if (!isNew) return
    this.#cancelPatience ??= this.partition.clock.after(PATIENCE_MS, () => {
      this.#cancelPatience = undefined
      this.#review(true)
    })
    this.review()
  }

  #review(isPatient: boolean): void {
    const { lookAgain } = this.#firstLoad ?? {}
    if (lookAgain) this.#firstLoad!.lookAgain = undefined
    lookAgain?.()
    const withheld = this.#withheld
    if (withheld && (withheld.before !== this.data || withheld.begunAt < this.confirmedAt)) {
      this.#withheld = undefined
      this.owesRefetch = true
    } else if (withheld) {
      const data = this.judge(withheld.result, withheld.begunAt, isPatient)
      if (data !== undefined) this.admit(data, withheld.begunAt)
    }
    if (!this.owesRefetch || this.isFetching) return
    for (const { isInDoubt, confirmed } of this.#layers)
      if (isInDoubt && !confirmed && !isPatient) return
    this.refetch()
  }
}
