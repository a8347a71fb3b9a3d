import { messageOf } from '../../shared/errors.js'
import { isPlainObject, type PlainObject } from '../../shared/objects.js'
import { isChange } from '../../shared/wire/protocol.js'
import type {
  Batch,
  BulkCommand,
  Command,
  Numbering,
  OrderedCommand,
  Reading,
  Ref,
} from '../../shared/wire/protocol.js'
import { CommandQueue, type Stall } from '../cache/command-queue.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import { inheritClear } from '../host/logout.js'
import type { Tab } from '../host/members.js'
import type { Partition } from '../host/partition.js'
import { BatchSender, type PendingEvent } from './batch-sender.js'
import { Invalidations } from './invalidations.js'
import { Preloads } from './preloads.js'
import { answerQuestion } from './questions.js'
import { TabBulkAction } from './tab-bulk-action.js'
import { TabMutation } from './tab-mutation.js'
import { TabQuery } from './tab-query.js'
import { TabTime } from './tab-time.js'
import { TabWrites } from './tab-writes.js'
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
const URGENT = new Set<unknown>(['resync', 'picks', 'rejoin', 'partitionState', 'unloading', 'bye'])

function bringsData(command: Command): boolean {
  const isWriteByFilter = command.type === 'bulk' && command.action.type === 'write'
  return isChange(command) || isWriteByFilter || command.type === 'env'
}

/** Whether the command implies that the server may have newer data than any result so far. */
function outdatesResults(command: Command): boolean {
  if (command.type === 'barrier') return command.cause === 'change'
  if (command.type === 'bulk') return !['cancel', 'refetch'].includes(command.action.type)
  return command.type === 'invalidate' || command.type === 'outdate' || command.type === 'reset'
}

/** One connected tab. Routes its commands, and releases all that it held when it closes. */
export class Session implements Tab, Watched {
  readonly sender: BatchSender
  readonly queue: CommandQueue
  readonly writes: TabWrites
  readonly invalidations: Invalidations
  readonly time: TabTime
  readonly barriers = { change: 0, reload: 0 }
  readonly unshareable = new Set<string>()
  readonly #lifetime = new AbortController()
  isClosed = false
  readonly #watchdog: Watchdog
  readonly #preloads: Preloads
  #lastUncaught: unknown
  readonly #channel: Channel
  readonly #queries = new Map<Ref, TabQuery>()
  readonly #mutations = new Map<Ref, TabMutation>()
  #bulk: TabBulkAction | undefined
  #isFocused = true
  /** While the tab is offline: the partition's count of reconnects when it went. */
  #offlineSince: number | undefined

  constructor(
    readonly partition: Partition,
    readonly id: string,
    channel: Channel,
  ) {
    this.#channel = channel
    this.time = new TabTime(partition)
    this.writes = new TabWrites(id)
    this.#watchdog = new Watchdog(partition.clock, this)
    this.sender = new BatchSender(partition, {
      partitionState: () => this.time.partitionStateForTab(),
      expectAnswer: () => this.#watchdog.arm(),
      deliver: async (batch) => {
        this.writes.acknowledge(await channel.deliver(batch))
        this.#watchdog.heard()
      },
    })
    this.invalidations = new Invalidations(this.sender)
    this.queue = new CommandQueue(partition.turns, () => this.sender.confirm(this.queue.applied))
    this.#preloads = new Preloads(partition)
    partition.add(this)
  }

  /** Aborts when the session closes. */
  get signal(): AbortSignal {
    return this.#lifetime.signal
  }

  get since(): number {
    return this.time.since
  }

  get isMutating(): boolean {
    return this.writes.isMutating
  }

  isFocused(): boolean {
    return this.#isFocused && !this.isSilent()
  }

  isSilent(): boolean {
    return this.#watchdog.isSilent
  }

  owesAnswer(): boolean {
    return this.sender.owesAnswer
  }

  isNeeded(): boolean {
    return (
      [...this.#mutations.values()].some((mutation) => mutation.needsTab) ||
      [...this.#queries.values()].some((query) => query.functions?.isAwaited)
    )
  }

  ping(): void {
    this.sender.schedule()
  }

  stillSilent(silentMs: number): void {
    for (const query of this.#queries.values()) query.bypass()
    if (silentMs >= SCOPE_PATIENCE_MS)
      for (const mutation of this.#mutations.values()) mutation.bypass()
  }

  woke(): void {
    this.partition.presenceChanged()
    for (const { entry } of this.#queries.values()) entry.resume()
  }

  /**
   * Reports an error to the tab. If several pile up before a batch leaves, only the last is sent.
   */
  uncaught(error: unknown): void {
    this.#lastUncaught = error
    this.sender.emit(this.#uncaughtEvent)
  }

  isOnline(): boolean {
    if (this.partition.isOfflineSimulated) return false
    return this.isClosed ? this.partition.isOnline() : this.#offlineSince === undefined
  }

  /** Accepts unvalidated input. A command that is malformed or throws is refused on its own. */
  receive(commands: unknown, sentAt?: Reading): void {
    if (this.isClosed || !Array.isArray(commands)) return
    if (Array.isArray(sentAt)) this.time.sync(sentAt)
    this.#watchdog.heard()
    // An empty message is a heartbeat. If the tab has missed a batch, only another reveals the gap.
    if (commands.length === 0 && this.owesAnswer()) this.ping()
    for (const command of commands.filter(isPlainObject)) {
      const { seq } = command
      if (Number.isSafeInteger(seq)) this.#enqueue(seq as number, command)
      else if (URGENT.has(command.type)) this.#attempt(command)
    }
    this.queue.drain()
  }

  close(): void {
    // During recovery, put off closing: the tab's last commands cannot be applied until it ends.
    if (this.isClosed || !this.partition.turns.mayRun({ drain: () => this.close() })) return
    this.queue.drain()
    this.isClosed = true
    // The default reason is an error, whose stack would keep the session alive.
    this.#lifetime.abort('closed')
    this.sender.close()
    this.#watchdog.stop()
    this.#channel.close()
    this.partition.tabs.delete(this)
    // Stalled commands now take effect as far as they can without the tab.
    this.queue.drain()
    for (const query of this.#queries.values()) query.release({ lingers: true })
    this.#queries.clear()
    for (const mutation of this.#mutations.values()) mutation.tabClosed()
    this.#retractOptimisticWrites()
    this.partition.presenceChanged()
  }

  /**
   * Invalidates the queries that hold a closed tab's optimistic writes, which nobody would roll
   * back. Waits for the mutations that outlive the tab, since the refetch must not overtake them.
   */
  #retractOptimisticWrites(): void {
    if (!this.isClosed || this.#mutations.size > 0) return
    // The tab may be back, in a new session.
    if ([...this.partition.tabs].some(({ id }) => id === this.id)) return
    for (const { edits } of this.writes.edited) edits?.delete(this.id)
    this.partition.invalidate(this.writes.takeOptimisticWrites())

    this.partition.environment.forgetIfUnused()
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
      this.sender.emit(() => ({ type: 'refused', ...refusal }))
    }
  }

  #execute(command: unknown): Stall | void {
    assertCommand(command)
    if (bringsData(command) && this.time.predates((command as Numbering).epoch)) {
      const { seq } = command as Numbering
      return command.type === 'bulk'
        ? this.sender.emit(() => ({ type: 'bulkDone', seq }))
        : undefined
    }
    if (outdatesResults(command)) this.partition.noteChange()
    switch (command.type) {
      case 'resync':
        if (command.wasUnreadable) this.partition.serializer.refuseSuspects()
        this.sender.restartAfter(command.lastBatch)
        return this.#queries.forEach((query) => query.resync())
      case 'picks':
        return this.#bulk?.seq === command.bulk ? this.#bulk.answer(command.picks) : undefined
      case 'bulk':
        return this.#runBulkAction(command)
      case 'presence':
        this.invalidations.isWanted = command.hasOwnQueries === true
        return this.#setPresence(command.isFocused, command.isOnline)
      case 'barrier':
        this.barriers[command.cause] = this.partition.stamps.next()
        return
      case 'env':
        return this.partition.environment.set(
          this.partition.serializer.unpack(command.values) as object,
          this.since,
          command.calledAt && this.time.fromTab(command.calledAt),
        )
      case 'mutating':
        return this.#setMutating(command.isMutating, command.hasFailed)
      case 'partitionState': {
        const partitionState = this.time.introduce(
          command.partitionState,
          command.bornAt,
          command.awayMs,
          command.silentMs,
        )
        inheritClear(this.partition, partitionState)
        // A mutation may have succeeded in another worker while the tab was away, so assume one
        // has.
        if (this.time.hasGap && this.partition.layers.isInUse)
          this.partition.layers.noteSuccess(this.partition.id + this.id)
        return this.time.broughtCleared()
          ? undefined
          : this.partition.environment.inherit(partitionState, this.since)
      }
      case 'rejoin':
        for (const part of command.commands) this.#attempt(part as PlainObject)
        // A restored query may show that a stalled command was already applied.
        return this.partition.tabs.forEach(({ queue }) => queue.drain())
      case 'clear':
        return this.time.clear(command)
      case 'question':
        return answerQuestion(this, command)
      case 'unloading':
        return this.partition.store?.saveAtOnce()
      case 'unsaved':
        return takeUnsaved(this, command)
      case 'resend':
      case 'skip':
        return
      case 'retire':
        return this.partition.tabs.size === 1 ? this.partition.dropQueries() : undefined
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
        return (query ?? mutation)?.functions?.handle(command)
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
    this.#retractOptimisticWrites()
  }

  readonly #uncaughtEvent: PendingEvent = () => ({
    type: 'uncaught',
    error: this.sender.encodeError(this.#lastUncaught),
  })

  #runBulkAction(command: BulkCommand & { seq: number }): Stall | void {
    if (this.#bulk?.seq !== command.seq) {
      const matched = command.matched.flatMap((ref) => this.#queries.get(ref)?.entry ?? [])
      this.#bulk = new TabBulkAction(this, command.seq, command, matched)
    }
    const stall = this.#bulk.run()
    if (!stall) this.#bulk = undefined
    return stall
  }

  #setMutating(isMutating: boolean, hasFailed = false): void {
    this.writes.isMutating = isMutating
    const { partition, writes } = this
    const isShared = ({ holds }: SharedEntry): boolean => [...holds].some(({ tab }) => tab !== this)
    const doubtful = hasFailed ? writes.doubtful(isShared) : []
    if (!isMutating) this.#endEdits()
    partition.invalidate(doubtful.filter(({ state }) => !state.isInvalidated))
  }

  #endEdits(): void {
    const { partition, writes } = this
    // Refetch where the tab's optimistic write was overwritten. It shows its own data until then.
    const endedAt = partition.stamps.next()
    const lacking = writes.edited.filter(({ edits }) => edits?.mutationEnded(this.id, endedAt))
    partition.invalidate(lacking.filter((entry) => entry.hasFunction))
    writes.takeOptimisticWrites()
  }

  #setPresence(isFocused: boolean, isOnline: boolean): void {
    const { partition } = this
    const isBack = (isFocused && !partition.isFocused()) || (isOnline && !this.isOnline())
    this.#isFocused = isFocused
    // Of the tabs that were offline together, only the first to come back counts a reconnect.
    if (isOnline && this.#offlineSince === partition.reconnects) partition.reconnects++
    this.#offlineSince = isOnline ? undefined : (this.#offlineSince ?? partition.reconnects)
    // The tab resumes its own fetches after its mutations, so resume only those it does not hold.
    for (const entry of isBack ? partition.cache.all() : []) {
      const isOthers = ![...entry.holds].some(({ tab }) => tab === this)
      if (entry.state.fetchStatus === 'paused' && isOthers) entry.resume()
      else entry.reconsider()
    }
    partition.presenceChanged()
  }
}
