import type { InfiniteQueryObserver, QueryObserver } from '@tanstack/query-core'
import type { QueryObserverResult } from '@tanstack/query-core'
import type { Library } from '../rig/libraries.js'
import { describeParts } from './describe.js'
import { isFeed, KEYS, keysUnder, toQueryKey } from './program.js'
import type { Key, Prefix, Save, TabAction, TabName } from './program.js'
import { queryFn, queryOptions } from './query-options.js'
import { Referee } from './referee.js'
import type { Run } from './run.js'
import { partsOf, type HttpError, type Part } from './server.js'
import type { VenueTab } from './venue.js'

interface View {
  observer: QueryObserver
  pollMs: number | undefined
  stop(): void
}

type SaveCallbacks = Partial<
  Record<'onMutate' | 'onSuccess' | 'onError' | 'onSettled', () => unknown>
>

/** The app, from one load of a tab until it closes. It is the same code on both libraries. */
export class Page {
  readonly tab: VenueTab
  readonly referee: Referee
  readonly views = new Map<Key, View>()
  readonly #library: Library
  readonly #usedKeys = new Set<Key>()
  #pendingSaves = 0
  /** TanStack refetches for a focus or a reconnection only after the paused saves have ended. */
  #hasDeferredTrigger = false

  constructor(
    private readonly run: Run,
    readonly name: string,
    tabName: TabName,
    isReload: boolean,
  ) {
    this.#library = run.venue.libraryOf(tabName)
    this.referee = new Referee(run, name)
    // A worker function has no interceptor in the tab, so there the cache's callback stands in.
    const onError = (error: Error) => run.program.setup.workerFunctions && this.#intercept(error)
    const queryCache = new this.#library.QueryCache({ onError })
    this.tab = run.venue.openTab(tabName, { queryCache }, isReload)
    queryCache.subscribe((event) => this.#isOpen && this.referee.hears(event))
    // TanStack's client has no `ready`.
    const { client } = this.tab as { client: { ready?(): Promise<void> } }
    if (run.program.setup.persistence) void client.ready?.().then(() => this.referee.joins())
  }

  get #isOpen(): boolean {
    return !this.tab.process.isDead
  }

  /** `cause` names the step, and is the same in every run. */
  act(action: TabAction, cause: string): void {
    switch (action.kind) {
      case 'mount':
        return this.mount(action.key, cause, action.pollMs)
      case 'unmount':
        return this.#unmount(action.key)
      case 'refetch':
        return this.#refetch(action.key, cause)
      case 'fetchNextPage':
        return this.#fetchNextPage(action.key, cause)
      case 'fetchQuery':
      case 'ensureQueryData':
        return this.#load(action.kind, action.key, cause)
      case 'invalidate':
        return void this.invalidate(action.key, cause)
      case 'cancel':
        return void this.#cancel(action.key, cause)
      case 'remove':
      case 'reset':
        return this.#empty(action.kind, action.key, cause)
      case 'edit':
        return this.#edit(action, action.invalidates, cause)
      case 'save':
        return this.#save(action, action.next, cause)
      case 'hide':
        this.tab.focusManager.setFocused(false)
        this.tab.process.clock.after(action.ms, () => this.#focus())
        return
      case 'clear':
        return this.#clear()
    }
  }

  /** Takes the place of the key's observer, if it has one. */
  mount(key: Key, cause: string, pollMs?: number): void {
    this.#unmount(key)
    const { QueryObserver, InfiniteQueryObserver } = this.#library
    const Observer = (isFeed(key) ? InfiniteQueryObserver : QueryObserver) as typeof QueryObserver
    this.referee.mounts(key, pollMs !== undefined)
    this.referee.owes('loaded', key, cause)
    const options = { ...this.#options(key), refetchInterval: pollMs }
    const observer = new Observer(this.tab.client, options) as QueryObserver
    const show = this.#renderer(key)
    this.views.set(key, { observer, pollMs, stop: observer.subscribe(show) })
    show(observer.getCurrentResult())
  }

  invalidate(prefix: Prefix, cause: string): Promise<void> {
    const keys = keysUnder(prefix)
    this.referee.triggers(keys)
    this.referee.fetches(keys)
    for (const key of keys.filter((key) => this.#hearsInvalidation(key))) {
      // Among tabs at 'everything', only a fetch that begins after an invalidation satisfies it. A
      // tab that is alone joins its own first load, as it does on TanStack.
      const isStrict = this.run.level === 'everything' && this.run.pageCount > 1
      const versions = isStrict ? this.run.server.versionsOf(key) : this.#versionsDue(key)
      this.referee.owes('fresh', key, cause, versions)
    }
    const promise = this.tab.client.invalidateQueries({ queryKey: toQueryKey(prefix) })
    this.referee.awaits(`invalidateQueries ${cause}`, promise)
    return promise
  }

  hasData(key: Key): boolean {
    return this.tab.client.getQueryData(toQueryKey(key)) !== undefined
  }

  setOnline(isOnline: boolean): void {
    if (isOnline) this.#triggerAll()
    this.tab.onlineManager.setOnline(isOnline)
  }

  stopPolls(): void {
    for (const [key, { observer, pollMs }] of this.views) {
      if (pollMs === undefined) continue
      this.referee.triggers([key])
      observer.setOptions({ ...observer.options, refetchInterval: false })
    }
  }

  close(isCrash: boolean): void {
    this.referee.closes()
    this.tab.close(isCrash)
    for (const { stop } of this.views.values()) stop()
  }

  #options(key: Key) {
    const { program, server, venue } = this.run
    this.#usedKeys.add(key)
    const options = queryOptions(program.setup, key, this.name)
    if (venue.hasWorkerFunctions) return options
    const request = queryFn(program.setup, server, this.tab.process)
    const intercept = (error: Error) => {
      if (!program.setup.workerFunctions) this.#intercept(error)
      throw error
    }
    return { ...options, queryFn: (context) => request(context).catch(intercept) }
  }

  #renderer(key: Key): (result: QueryObserverResult) => void {
    let shown = ''
    return (result) => {
      if (!this.#isOpen) return
      const { data, error, fetchStatus } = result
      const text = `${describeParts(partsOf(data))}${error ? ', error' : ''}, ${fetchStatus}`
      if (text !== shown) this.#tell(`shows ${key}: ${text}`)
      shown = text
      this.referee.shows(key, result)
    }
  }

  /** After a removal, TanStack's observer keeps a query that is no longer in the cache. */
  #hearsInvalidation(key: Key): boolean {
    const observed = this.views.get(key)?.observer.getCurrentQuery()
    const cached = this.tab.client.getQueryCache().find({ queryKey: toQueryKey(key) })
    return observed ? observed === cached : this.#usedKeys.has(key)
  }

  #versionsDue(key: Key): number[] {
    return this.referee.versionsDue(key, this.tab.client.getQueryState(toQueryKey(key)))
  }

  #unmount(key: Key): void {
    const view = this.views.get(key)
    if (!view) return
    this.referee.unmounts(key)
    this.views.delete(key)
    view.stop()
  }

  #refetch(key: Key, cause: string): void {
    const observer = this.views.get(key)?.observer
    if (!observer) return
    // Pages that are added later are not part of this refetch.
    const lastPage = partsOf(observer.getCurrentResult().data).at(-1)?.page ?? 0
    this.referee.triggers([key])
    this.referee.fetches([key])
    this.referee.owes('fresh', key, cause, this.#versionsDue(key).slice(0, lastPage + 1))
    this.referee.awaits(`refetch ${cause}`, observer.refetch())
    this.referee.startedFetch(key)
  }

  #fetchNextPage(key: Key, cause: string): void {
    const observer = this.views.get(key)?.observer as InfiniteQueryObserver | undefined
    if (!observer) return
    this.referee.triggers([key])
    this.referee.interrupts([key])
    this.referee.awaits(`fetchNextPage ${cause}`, observer.fetchNextPage())
    this.referee.startedFetch(key)
  }

  #load(kind: 'fetchQuery' | 'ensureQueryData', key: Key, cause: string): void {
    const infinite = kind === 'fetchQuery' ? 'fetchInfiniteQuery' : 'ensureInfiniteQueryData'
    const askedAt = this.run.story.now
    this.referee.triggers([key])
    const promise = this.tab.client[isFeed(key) ? infinite : kind](this.#options(key) as never)
    const received = promise.then((data) => this.referee.receives(key, data, askedAt))
    this.referee.awaits(`${kind} ${cause}`, received)
  }

  #cancel(prefix: Prefix, cause: string): Promise<void> {
    this.referee.triggers(keysUnder(prefix))
    this.referee.interrupts(keysUnder(prefix))
    const promise = this.tab.client.cancelQueries({ queryKey: toQueryKey(prefix) })
    this.referee.awaits(`cancelQueries ${cause}`, promise)
    return promise
  }

  #empty(kind: 'remove' | 'reset', prefix: Prefix, cause: string): void {
    const keys = keysUnder(prefix)
    const filters = { queryKey: toQueryKey(prefix) }
    this.referee.triggers(keys)
    this.referee.discards(keys)
    if (kind === 'remove') this.tab.client.removeQueries(filters)
    else this.referee.awaits(`resetQueries ${cause}`, this.tab.client.resetQueries(filters))
  }

  /** The optimistic update of TanStack's guide. */
  #edit(save: Save, invalidates: boolean, cause: string): void {
    const { key, edit } = save
    const { client } = this.tab
    const write = (update: (record: Part | undefined) => Part | undefined) => {
      this.referee.triggers([key])
      client.setQueryData<Part>(toQueryKey(key), update)
    }
    let snapshot: Part | undefined
    this.referee.startsEdit(save)
    this.#mutate(save, cause, {
      onMutate: async () => {
        await this.#cancel(key, cause)
        snapshot = client.getQueryData(toQueryKey(key))
        write((record) => record && { ...record, edits: [...new Set([...record.edits!, edit])] })
      },
      onSuccess: () => this.referee.endsEdit(save, 'saved'),
      onError: () => {
        this.#tell(`rolls ${edit} back to ${describeParts(partsOf(snapshot))}`)
        this.referee.endsEdit(save, 'failed')
        this.referee.discards([key])
        write(() => snapshot)
      },
      onSettled: () => {
        this.#tell(`ends ${edit}${invalidates ? ` and invalidates ${key}` : ''}`)
        return invalidates && this.invalidate(key, `after the save ${cause}`)
      },
    })
  }

  #save(save: Save, next: 'invalidate' | 'mount', cause: string): void {
    const { key } = save
    const after = `after the save ${cause}`
    const mount = () => {
      const versions = this.run.server.versionsAfter(save.edit)
      const isFirstUse = !this.#usedKeys.has(key)
      this.mount(key, after)
      if (isFirstUse) this.referee.owes('fresh', key, after, versions)
    }
    const onSuccess = () => {
      this.#tell(`ends ${save.edit}, and will ${next} ${key}`)
      if (next === 'invalidate') return this.invalidate(key, after)
      // As a navigation does.
      this.tab.process.clock.after(0, mount)
    }
    this.#mutate(save, cause, { onSuccess })
  }

  #mutate(save: Save, cause: string, callbacks: SaveCallbacks): void {
    const { server, venue } = this.run
    const mutationFn = (save: Save) => server.save(save, this.tab.process)
    const atEnd = (callback?: () => unknown) => () => {
      if (this.#hasDeferredTrigger) this.referee.triggers(KEYS)
      return callback?.()
    }
    const observer = new this.#library.MutationObserver(this.tab.client, {
      mutationKey: ['save'],
      ...(!venue.hasWorkerFunctions && { mutationFn }),
      ...callbacks,
      onSuccess: atEnd(callbacks.onSuccess),
      onError: atEnd(callbacks.onError),
    })
    this.#pendingSaves++
    const promise = observer.mutate(save).finally(
      atEnd(() => {
        if (--this.#pendingSaves === 0) this.#hasDeferredTrigger = false
      }),
    )
    this.referee.awaits(`mutate ${cause}`, promise)
  }

  #focus(): void {
    this.#tell('is focused')
    this.#triggerAll()
    this.tab.focusManager.setFocused(true)
  }

  #triggerAll(): void {
    this.referee.triggers(KEYS)
    this.#hasDeferredTrigger = this.#pendingSaves > 0
  }

  #intercept(error: Error): void {
    const { clearsAt401 } = this.run.program.setup
    if (!clearsAt401 || !this.#isOpen || (error as HttpError).status !== 401) return
    this.#tell('clears at a 401')
    this.#clear()
  }

  #clear(): void {
    this.run.server.clearTimes.push(this.run.story.now)
    this.referee.clears()
    this.run.reachEveryTab((referee) => referee.discards(KEYS))
    this.tab.client.clear()
  }

  #tell(text: string): void {
    this.run.story.tell(() => `${this.name} ${text}`)
  }
}
