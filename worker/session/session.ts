import { messageOf } from '../../shared/errors.js'
import { isPlainObject, type PlainObject } from '../../shared/objects.js'
import { isChange, type Batch, type Command, type Numbering } from '../../shared/wire/protocol.js'
import type { OrderedCommand, Reading, Ref, SweepCommand } from '../../shared/wire/protocol.js'
import { CommandQueue, type Stall } from '../cache/command-queue.js'
import type { Hub, Tab } from '../host/partition.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import { Footprints } from './tab-writes.js'
import { Invalidations } from './invalidations.js'
import { Outlet, type PendingEvent } from './batch-sender.js'
import { Preloads } from './preloads.js'
import { answerQuestion } from './questions.js'
import { TabMutation } from './tab-mutation.js'
import { TabQuery } from './tab-query.js'
import { TabTime } from './tab-time.js'
import { TabSweep } from './tab-bulk-action.js'
import { takeUnsaved } from './unsaved.js'
import { assertCommand } from './validate.js'
import { Watchdog, type Watched } from './watchdog.js'

export interface Channel {
  /** Resolves when the tab has acknowledged the batch. */
  deliver(batch: Batch): Promise<number>
  close(): void
}

/** Breaking a scope's order is worse than a repeated fetch, so it takes a longer silence. */
const SCOPE_PATIENCE_MS = 10_000
const URGENT = new Set<unknown>(['resync', 'picks', 'rejoin', 'keepsake', 'unloading', 'bye'])

function bringsData(command: Command): boolean {
  const isWriteByFilter = command.type === 'sweep' && command.action.type === 'write'
  return isChange(command) || isWriteByFilter || command.type === 'env'
}

/** One connected tab: it routes the tab's commands, and gives up all the tab had when it closes. */
export class Session implements Tab, Watched {
  readonly outlet: Outlet
  readonly queue: CommandQueue
  readonly footprints: Footprints
  readonly invalidations: Invalidations
  readonly time: TabTime
  readonly barriers = { change: 0, reload: 0 }
  readonly unshareable = new Set<string>()
  isClosed = false
  readonly #watchdog: Watchdog
  readonly #preloads: Preloads
  #lastUncaught: unknown
  readonly #channel: Channel
  readonly #queries = new Map<Ref, TabQuery>()
  readonly #mutations = new Map<Ref, TabMutation>()
  #sweep: TabSweep | undefined
  #isFocused = true
  /** While the tab is offline: the hub's count of reconnects when it went. */
  #offlineSince: number | undefined

  constructor(
    readonly hub: Hub,
    readonly id: string,
    channel: Channel,
  ) {
    this.#channel = channel
    this.time = new TabTime(hub)
    this.footprints = new Footprints(id)
    this.#watchdog = new Watchdog(hub.clock, this)
    this.outlet = new Outlet(hub, {
      keepsake: () => this.time.keepsakeForTab(),
      expectAnswer: () => this.#watchdog.arm(),
      deliver: async (batch) => {
        this.footprints.acknowledge(await channel.deliver(batch))
        this.#watchdog.heard()
      },
    })
    this.invalidations = new Invalidations(this.outlet)
    this.queue = new CommandQueue(hub.turns, () => this.outlet.confirm(this.queue.applied))
    this.#preloads = new Preloads(hub)
    hub.add(this)
  }

  get since(): number {
    return this.time.since
  }

  get isMutating(): boolean {
    return this.footprints.isMutating
  }

  isFocused(): boolean {
    return this.#isFocused && !this.isSilent()
  }

  isSilent(): boolean {
    return this.#watchdog.isSilent
  }

  owesAnswer(): boolean {
    return this.outlet.owesAnswer
  }

  isNeeded(): boolean {
    return (
      [...this.#mutations.values()].some((mutation) => mutation.needsTab) ||
      [...this.#queries.values()].some((query) => query.delegate.isAwaited)
    )
  }

  ping(): void {
    this.outlet.schedule()
  }

  stillSilent(silentMs: number): void {
    for (const query of this.#queries.values()) query.bypass()
    if (silentMs >= SCOPE_PATIENCE_MS)
      for (const mutation of this.#mutations.values()) mutation.bypass()
  }

  woke(): void {
    this.hub.presenceChanged()
    for (const { entry } of this.#queries.values()) entry.resume()
  }

  /** A tab that is behind hears of the last one only. */
  uncaught(error: unknown): void {
    this.#lastUncaught = error
    this.outlet.emit(this.#uncaughtEvent)
  }

  isOnline(): boolean {
    if (this.hub.isOfflineSimulated) return false
    return this.isClosed ? this.hub.isOnline() : this.#offlineSince === undefined
  }

  /** Takes anything at all. A command that is malformed, or throws, is refused on its own. */
  receive(commands: unknown, sentAt?: Reading): void {
    if (this.isClosed || !Array.isArray(commands)) return
    if (Array.isArray(sentAt)) this.time.sync(sentAt)
    this.#watchdog.heard()
    // The tab is waiting. If it has missed a batch, only the next can tell it so.
    if (commands.length === 0 && this.owesAnswer()) this.ping()
    for (const command of commands.filter(isPlainObject)) {
      const { seq } = command
      if (Number.isSafeInteger(seq)) this.#enqueue(seq as number, command)
      else if (URGENT.has(command.type)) this.#attempt(command)
    }
    this.queue.drain()
  }

  close(): void {
    // What the tab has sent can only be applied once the other tabs are back.
    if (this.isClosed || !this.hub.turns.mayRun({ drain: () => this.close() })) return
    this.queue.drain()
    this.isClosed = true
    this.outlet.close()
    this.#watchdog.stop()
    this.#channel.close()
    this.hub.tabs.delete(this)
    // What has stalled takes effect as far as it can without the tab.
    this.queue.drain()
    for (const query of this.#queries.values()) query.release({ lingers: true })
    this.#queries.clear()
    for (const mutation of this.#mutations.values()) mutation.tabClosed()
    this.#retractGuesses()
    this.hub.presenceChanged()
  }

  /** Waits for the mutations that outlive the tab: a refetch must not overtake them. */
  #retractGuesses(): void {
    if (!this.isClosed || this.#mutations.size > 0) return
    // The tab may be back, in a new session.
    if ([...this.hub.tabs].some(({ id }) => id === this.id)) return
    for (const { edits } of this.footprints.edited) edits?.delete(this.id)
    this.hub.invalidate(this.footprints.takeGuesses())

    this.hub.forgetEnvIfUnused()
  }

  #enqueue(seq: number, command: PlainObject): void {
    if (seq <= this.queue.applied) return
    this.#preloads.start(seq, command)
    this.queue.put(seq, () => {
      if (!this.isClosed && !this.#preloads.isReady(seq, this.queue)) return {}
      const stall = this.#attempt(command)
      if (!stall) this.#preloads.end(seq)
      return stall
    })
  }

  #attempt(command: PlainObject): Stall | void {
    try {
      return this.#execute(command)
    } catch (error) {
      const { seq, ref } = command
      const refusal = { seq: Number(seq), ref: Number(ref), reason: messageOf(error) }
      this.outlet.emit(() => ({ type: 'refused', ...refusal }))
    }
  }

  #execute(command: unknown): Stall | void {
    assertCommand(command)
    if (bringsData(command) && this.time.predates((command as Numbering).epoch)) {
      const { seq } = command as Numbering
      return command.type === 'sweep' ? this.outlet.emit(() => ({ type: 'swept', seq })) : undefined
    }
    switch (command.type) {
      case 'resync':
        if (command.wasUnreadable) this.hub.serializer.refuseSuspects()
        this.outlet.restartAfter(command.lastBatch)
        return this.#queries.forEach((query) => query.resync())
      case 'picks':
        return this.#sweep?.seq === command.sweep ? this.#sweep.answer(command.picks) : undefined
      case 'sweep':
        return this.#runSweep(command)
      case 'presence':
        this.invalidations.isWanted = command.hasOwnQueries === true
        return this.#setPresence(command.isFocused, command.isOnline)
      case 'barrier':
        this.barriers[command.cause] = this.hub.stamps.next()
        return
      case 'env':
        return this.hub.setEnv(this.hub.serializer.unpack(command.values) as object, this)
      case 'mutating':
        return this.#setMutating(command.isMutating, command.hasFailed)
      case 'keepsake': {
        const keepsake = this.time.introduce(command.keepsake, command.bornAt, command.awayMs)
        this.hub.inheritClear(keepsake)
        // For all this worker knows, there has been one.
        if (this.time.hasGap && this.hub.layers.isInUse)
          this.hub.layers.noteSuccess(this.hub.id + this.id)
        return this.time.broughtCleared() ? undefined : this.hub.inheritEnv(keepsake, this)
      }
      case 'rejoin':
        for (const part of command.commands) this.#attempt(part as PlainObject)
        // A copy may have shown that a command which waits is a repeat.
        return this.hub.tabs.forEach(({ queue }) => queue.drain())
      case 'clear':
        return this.time.clear(command)
      case 'question':
        return answerQuestion(this, command)
      case 'unloading':
        return this.hub.keeper?.saveAtOnce()
      case 'unsaved':
        return takeUnsaved(this, command)
      case 'resend':
      case 'skip':
        return
      case 'retire':
        return this.hub.tabs.size === 1 ? this.hub.dropQueries() : undefined
      case 'bye':
        return this.close()
      default:
        return this.#route(command)
    }
  }

  #route(command: Extract<OrderedCommand, { ref: Ref }> & Numbering): Stall | void {
    const { ref } = command
    const query = this.#queries.get(ref)
    const mutation = this.#mutations.get(ref)
    switch (command.type) {
      case 'hold':
      case 'enqueue':
        if (query || mutation) throw new Error('The command reuses a ref.')
        if (command.type === 'hold') this.#queries.set(ref, new TabQuery(this, command))
        else this.#mutations.set(ref, new TabMutation(this, command, () => this.#forget(ref)))
        return
      case 'release':
        this.#queries.delete(ref)
        return query?.release(command)
      case 'abortable':
      case 'call':
      case 'failure':
      case 'verdict':
        return (query ?? mutation)?.delegate.handle(command)
      case 'start':
      case 'proceed':
      case 'stop':
      case 'succeeded':
      case 'finish':
        return mutation?.handle(command)
      default:
        if (!query) throw new Error('The query is not held.')
        return query.handle(command, command.seq)
    }
  }

  #forget(mutation: Ref): void {
    this.#mutations.delete(mutation)
    this.#retractGuesses()
  }

  readonly #uncaughtEvent: PendingEvent = () => ({
    type: 'uncaught',
    error: this.outlet.encodeError(this.#lastUncaught),
  })

  #runSweep(command: SweepCommand & { seq: number }): Stall | void {
    if (this.#sweep?.seq !== command.seq) {
      const matched = command.matched.flatMap((ref) => this.#queries.get(ref)?.entry ?? [])
      this.#sweep = new TabSweep(this, command.seq, command, matched)
    }
    const stall = this.#sweep.run()
    if (!stall) this.#sweep = undefined
    return stall
  }

  #setMutating(isMutating: boolean, hasFailed = false): void {
    this.footprints.isMutating = isMutating
    const { hub, footprints } = this
    const isShared = ({ holds }: SharedEntry): boolean => [...holds].some(({ tab }) => tab !== this)
    const doubtful = hasFailed ? footprints.doubtful(isShared) : []
    if (!isMutating) this.#endEdits()
    hub.invalidate(doubtful.filter(({ state }) => !state.isInvalidated))
  }

  #endEdits(): void {
    const { hub, footprints } = this
    // The shared data lacks these edits. The tab shows its own until the server's has arrived.
    const endedAt = hub.stamps.next()
    const lacking = footprints.edited.filter(({ edits }) => edits?.mutationEnded(this.id, endedAt))
    hub.invalidate(lacking.filter((entry) => entry.hasFunction))
    footprints.takeGuesses()
  }

  #setPresence(isFocused: boolean, isOnline: boolean): void {
    const { hub } = this
    const isBack = (isFocused && !hub.isFocused()) || (isOnline && !this.isOnline())
    this.#isFocused = isFocused
    // Of the tabs that were offline together, only the first to come back counts a reconnect.
    if (isOnline && this.#offlineSince === hub.reconnects) hub.reconnects++
    this.#offlineSince = isOnline ? undefined : (this.#offlineSince ?? hub.reconnects)
    // The tab resumes its own fetches itself, after its mutations. Others may wait for it too.
    for (const entry of isBack ? hub.cache.all() : []) {
      const isOthers = ![...entry.holds].some(({ tab }) => tab === this)
      if (entry.state.fetchStatus === 'paused' && isOthers) entry.resume()
      else entry.reconsider()
    }
    hub.presenceChanged()
  }
}
