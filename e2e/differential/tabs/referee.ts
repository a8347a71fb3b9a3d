import type { QueryCacheNotifyEvent, QueryObserverResult, QueryState } from '@tanstack/query-core'
import { describeParts } from './describe.js'
import type { Obligation, Property } from './obligations.js'
import { fromQueryKey, isFeed, KEYS, type Key, type Save } from './program.js'
import type { Run } from './run.js'
import { HttpError, partsOf, type Part } from './server.js'

/** Long enough for news to pass from one tab to another. */
export const TRANSIT_MS = 20

/** What a mounted observer shows. */
interface Screen {
  parts: Part[]
  isPolling: boolean
  isBusy: boolean
  isOwnFetch: boolean
}

interface Edit {
  key: Key
  pending: Obligation
  saved: Obligation
  state: 'pending' | 'saved' | 'failed'
  wasShown: boolean
}

/**
 * Hears what one page does and shows, and opens, ends and breaks its obligations. An obligation
 * ends as soon as the page does something after which only timing decides whether it is met.
 */
export class Referee {
  readonly #screens = new Map<Key, Screen>()
  readonly #edits = new Map<string, Edit>()
  /** The least version of each page that a key must show in the end. */
  readonly #owed = new Map<Obligation, number[]>()
  readonly #promises = new Map<Obligation, { what: string; hasSettled: boolean }>()
  readonly #triggeredAt = new Map<Key, number>()
  readonly #fetchStartedAt = new WeakMap<object, number>()
  readonly #versionsAtFetch = new Map<Key, number[]>()
  /** The parts that have been in this page's cache since it last cleared it. */
  readonly #held = new Set<string>()
  #ownClears = 0

  constructor(
    private readonly run: Run,
    private readonly name: string,
  ) {}

  get #now(): number {
    return this.run.story.now
  }

  /** The page is about to do something that may change what it shows for these keys. */
  triggers(keys: readonly Key[]): void {
    for (const key of keys) {
      this.#triggeredAt.set(key, this.#now)
      const screen = this.#screens.get(key)
      if (screen?.isBusy) screen.isOwnFetch = true
    }
  }

  /** The mounts so far could not ask for stored data until now, so their transit begins here. */
  joins(): void {
    for (const [key, { parts }] of this.#screens) {
      if (parts.length === 0) this.#triggeredAt.set(key, this.#now)
    }
  }

  /** The observer has begun or joined a fetch. After a removal it may not say so. */
  startedFetch(key: Key): void {
    this.#screens.get(key)!.isOwnFetch = true
  }

  /** `cause` names the step, and is the same in every run. */
  owes(property: Property, key: Key, cause: string, versions: number[] = []): void {
    this.#owed.set(this.run.obligations.open(property, `${this.name} ${cause}`, key), versions)
  }

  /**
   * What a refetch that is asked for now must bring. TanStack lets a first load or an unobserved
   * fetch stand in for it, and then promises only what the server had when that began.
   */
  versionsDue(key: Key, state: QueryState | undefined): number[] {
    const isFetching = state !== undefined && state.fetchStatus !== 'idle'
    const joins = isFetching && (state.data === undefined || !this.#screens.has(key))
    return (joins && this.#versionsAtFetch.get(key)) || this.run.server.versionsOf(key)
  }

  /** The page's own request hangs, and whatever had not ended by then may wait with it. */
  hangs(key: Key): void {
    this.interrupts([key])
    for (const [obligation, { hasSettled }] of this.#promises) if (!hasSettled) obligation.end()
  }

  /** The page's own action may have stopped a fetch that it was owed. */
  interrupts(keys: readonly Key[]): void {
    for (const owed of this.#owed.keys()) if (keys.includes(owed.key!)) owed.end()
  }

  /** The page's own fetch may overwrite its pending edits, on TanStack too. */
  fetches(keys: readonly Key[], at = this.#now): void {
    for (const { key, state, pending, saved } of this.#edits.values()) {
      if (state !== 'pending' || !keys.includes(key)) continue
      pending.end(at)
      saved.end(at)
    }
  }

  /** A rollback, reset, removal or clear takes the page's data away. */
  discards(keys: readonly Key[]): void {
    this.interrupts(keys)
    for (const { key, pending, saved } of this.#edits.values()) {
      if (!keys.includes(key)) continue
      pending.end()
      saved.end()
    }
  }

  clears(): void {
    this.triggers(KEYS)
    this.discards(KEYS)
    this.#held.clear()
    // On TanStack, a mutation that is paused at a clear never settles.
    for (const [obligation, { what, hasSettled }] of this.#promises) {
      if (this.run.level === 'requests' && !hasSettled && what.startsWith('mutate'))
        obligation.end()
    }
    this.#ownClears = this.run.server.clearTimes.length
  }

  startsEdit({ key, edit }: Save): void {
    const { obligations } = this.run
    const pending = obligations.open('pendingEdit', edit, key)
    const saved = obligations.open('savedEdit', edit, key)
    this.#edits.set(edit, { key, pending, saved, state: 'pending', wasShown: false })
  }

  endsEdit({ edit }: Save, state: 'saved' | 'failed'): void {
    this.#edits.get(edit)!.state = state
  }

  awaits(what: string, promise: Promise<unknown>): void {
    const obligation = this.run.obligations.open('settles', `${this.name} ${what}`)
    const entry = { what, hasSettled: false }
    const settle = () => (entry.hasSettled = true)
    this.#promises.set(obligation, entry)
    promise.then(settle, settle)
  }

  mounts(key: Key, isPolling: boolean): void {
    this.triggers([key])
    this.#screens.set(key, { parts: [], isPolling, isBusy: false, isOwnFetch: false })
  }

  unmounts(key: Key): void {
    this.interrupts([key])
    this.#screens.delete(key)
  }

  shows(key: Key, { data, error, fetchStatus }: QueryObserverResult): void {
    const screen = this.#screens.get(key)
    if (!screen) return
    const parts = partsOf(data)
    const isBusy = fetchStatus !== 'idle'
    const isPoll = screen.isPolling && isBusy
    const isTriggered = isPoll || this.#now <= this.#triggeredAt.get(key)! + TRANSIT_MS
    if (this.run.level === 'requests') this.#checkChange(key, screen, parts, isTriggered)
    this.#checkEdits(key, parts)
    this.#checkError(key, error)
    screen.parts = parts
    screen.isBusy = isBusy
    screen.isOwnFetch = isBusy && (screen.isOwnFetch || isTriggered)
  }

  hears(event: QueryCacheNotifyEvent): void {
    const { query } = event
    const key = fromQueryKey(query.queryKey)
    const action = event.type === 'updated' ? event.action : undefined
    if (action?.type === 'fetch') {
      this.#fetchStartedAt.set(query, this.#now)
      this.#versionsAtFetch.set(key, this.run.server.versionsOf(key))
      // Only where nothing is shared is every fetch the page's own: its poll, mount or focus.
      if (this.run.isReference) this.fetches([key], this.#now - TRANSIT_MS)
    }
    if (this.run.level !== 'requests' || !(action || event.type === 'added')) return
    const isSuccess = action?.type === 'success'
    const askedAt = (isSuccess ? this.#fetchStartedAt.get(query) : undefined) ?? this.#now
    const isOwnWrite = isSuccess && action.manual
    this.receives(key, query.state.data, isOwnWrite ? undefined : askedAt)
  }

  /** The page's cache, or a promise, gives it data. `askedAt` is absent if the page wrote it. */
  receives(key: Key, data: unknown, askedAt: number | undefined): void {
    if (this.run.level !== 'requests') return
    const { obligations, server } = this.run
    for (const part of partsOf(data)) {
      const id = `${key} ${part.page} ${part.clears}`
      const isNew = !this.#held.has(id)
      this.#held.add(id)
      if (askedAt === undefined || server.clearTimes.length === 0) continue
      const heardOf = server.clearTimes.filter((at) => at + TRANSIT_MS < askedAt).length
      const isAllowed = !isNew || part.clears >= Math.max(heardOf, this.#ownClears)
      const how = () =>
        `${this.name} got ${key} ${describeParts([part])}, read before the clear at ${server.clearTimes[part.clears]}.`
      obligations.open('cleared', this.name, key).check(isAllowed, how)
    }
  }

  /** A page that has gone is owed nothing more. */
  closes(): void {
    this.discards(KEYS)
    for (const obligation of this.#promises.keys()) obligation.end()
  }

  /** Call it once all is quiet. */
  concludes(): void {
    for (const [obligation, { what, hasSettled }] of this.#promises) {
      obligation.check(hasSettled, () => `In ${this.name}, the promise of ${what} never settled.`)
    }
    for (const [obligation, versions] of this.#owed) {
      const since = `since ${obligation.openedAt}`
      const least = isFeed(obligation.key!)
        ? versions.map((v, page) => `p${page}:v${v}`).join(' ')
        : `v${versions[0]}`
      const wanted = versions.length > 0 ? `${least} or later ${since}` : `data ${since}`
      const isCurrent = ({ page, version }: Part) => version >= (versions[page] ?? 0)
      this.#checkEnd(obligation, wanted, (parts) => parts.length > 0 && parts.every(isCurrent))
    }
    for (const [edit, { saved, state, wasShown }] of this.#edits) {
      if (state !== 'saved' || !wasShown) saved.end()
      this.#checkEnd(saved, `its edit ${edit}`, ([record]) => !!record?.edits!.includes(edit))
    }
  }

  #checkEnd(obligation: Obligation, wanted: string, isMet: (parts: Part[]) => boolean): void {
    const key = obligation.key!
    const parts = this.#screens.get(key)?.parts
    const hasServerFailed = (this.run.server.failedAt.get(key) ?? -1) >= obligation.openedAt
    if (!parts || hasServerFailed) return obligation.end()
    const how = () =>
      `${this.name} ends with ${describeParts(parts)} for ${key}, and is owed ${wanted}.`
    obligation.check(isMet(parts), how)
  }

  #checkChange(key: Key, screen: Screen, parts: Part[], isTriggered: boolean): void {
    const [from, to] = [describeParts(screen.parts), describeParts(parts)]
    const how = () => `${this.name}'s ${key} went from ${from} to ${to} with no trigger of its own.`
    const isAllowed = from === to || screen.isOwnFetch || isTriggered
    this.run.obligations.open('ownTriggers', this.name, key).check(isAllowed, how)
  }

  #checkEdits(key: Key, parts: Part[]): void {
    for (const [name, edit] of this.#edits) {
      if (edit.key !== key || edit.state !== 'pending') continue
      const isShown = parts[0]?.edits!.includes(name) ?? false
      const how = () =>
        `${this.name} shows ${describeParts(parts)} for ${key} while its edit ${name} is pending.`
      edit.wasShown ||= isShown
      if (edit.wasShown) edit.pending.check(isShown, how)
    }
  }

  #checkError(key: Key, error: Error | null): void {
    const { workerFunctions, errorCodec } = this.run.program.setup
    // No tab can make a worker function's error for itself.
    if (error?.message !== HttpError.MESSAGE || (workerFunctions && !errorCodec)) return
    const how = () => `${this.name}'s error for ${key} is no HttpError.`
    this.run.obligations.open('wholeError', this.name, key).check(error instanceof HttpError, how)
  }
}
