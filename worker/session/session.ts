import { messageOf } from '../../shared/errors.js'
import { isPlainObject } from '../../shared/objects.js'
import type { Batch, OrderedCommand, Ref, SweepCommand } from '../../shared/wire/protocol.js'
import { CommandQueue, type Stall } from '../command-queue.js'
import type { Hub, Tab } from '../hub.js'
import { Outlet, type PendingEvent } from './outlet.js'
import { TabMutation } from './tab-mutation.js'
import { TabQuery } from './tab-query.js'
import { TabSweep } from './tab-sweep.js'
import { assertCommand } from './validate.js'

export interface Channel {
  /** Resolves when the tab has acknowledged the batch. */
  deliver(batch: Batch): Promise<void>
  close(): void
}

const clearedEvent: PendingEvent = () => ({ type: 'cleared' })

/** One connected tab: it routes the tab's commands, and gives up all the tab had when it closes. */
export class Session implements Tab {
  readonly outlet: Outlet
  readonly queue: CommandQueue
  isClosed = false
  readonly #channel: Channel
  readonly #queries = new Map<Ref, TabQuery>()
  readonly #mutations = new Map<Ref, TabMutation>()
  #sweep: TabSweep | undefined
  #isFocused = true
  /** While the tab is offline: the hub's count of reconnects when it went. */
  #offlineSince: number | undefined

  constructor(
    readonly hub: Hub,
    channel: Channel,
  ) {
    this.#channel = channel
    this.outlet = new Outlet(hub, (batch) => channel.deliver(batch))
    this.queue = new CommandQueue(hub.turns, () => this.outlet.confirm(this.queue.applied))
    hub.tabs.add(this)
  }

  isFocused(): boolean {
    return this.#isFocused
  }

  isOnline(): boolean {
    return this.isClosed ? this.hub.isOnline() : this.#offlineSince === undefined
  }

  cleared(): void {
    this.outlet.emit(clearedEvent)
  }

  /** Takes anything at all. A command that is malformed, or throws, is refused on its own. */
  receive(commands: unknown): void {
    if (this.isClosed || !Array.isArray(commands)) return
    for (const command of commands.filter(isPlainObject)) {
      const { seq, ref } = command
      const step = (): Stall | void => {
        try {
          return this.#execute(command)
        } catch (error) {
          const refusal = { seq: Number(seq), ref: Number(ref), reason: messageOf(error) }
          this.outlet.emit(() => ({ type: 'refused', ...refusal }))
        }
      }
      if (Number.isSafeInteger(seq)) this.queue.put(seq as number, step)
      else if (command.type === 'resync' || command.type === 'picks') step()
    }
    this.queue.drain()
  }

  close(): void {
    if (this.isClosed) return
    this.isClosed = true
    this.outlet.close()
    this.#channel.close()
    this.hub.tabs.delete(this)
    // What still waits takes effect as far as it can without the tab.
    this.queue.drain()
    for (const query of this.#queries.values()) query.release({ lingers: true })
    for (const mutation of this.#mutations.values()) mutation.tabClosed()
    this.#queries.clear()
    this.hub.presenceChanged()
  }

  #execute(command: unknown): Stall | void {
    assertCommand(command)
    switch (command.type) {
      case 'resync':
        this.outlet.restartAfter(command.lastBatch)
        return this.#queries.forEach((query) => query.resync())
      case 'picks':
        return this.#sweep?.seq === command.sweep ? this.#sweep.answer(command.picks) : undefined
      case 'sweep':
        return this.#runSweep(command)
      case 'presence':
        return this.#setPresence(command.isFocused, command.isOnline)
      case 'env':
        this.hub.env = {
          ...this.hub.env,
          ...(this.hub.serializer.unpack(command.values) as object),
        }
        return
      case 'clear':
        return this.hub.clear(this)
      case 'bye':
        return this.close()
      default:
        return this.#route(command)
    }
  }

  #route(command: Extract<OrderedCommand, { ref: Ref }> & { seq: number }): Stall | void {
    const { ref } = command
    const query = this.#queries.get(ref)
    const mutation = this.#mutations.get(ref)
    switch (command.type) {
      case 'hold':
      case 'enqueue':
        if (query || mutation) throw new Error('The command reuses a ref.')
        if (command.type === 'hold') this.#queries.set(ref, new TabQuery(this, command))
        else
          this.#mutations.set(
            ref,
            new TabMutation(this, command, () => this.#mutations.delete(ref)),
          )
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
      case 'succeeded':
      case 'finish':
        return mutation?.handle(command)
      default:
        if (!query) throw new Error('The query is not held.')
        return query.handle(command, command.seq)
    }
  }

  #runSweep(command: SweepCommand & { seq: number }): Stall | void {
    if (this.#sweep?.seq !== command.seq) {
      const matched = command.matched.flatMap((ref) => this.#queries.get(ref)?.entry ?? [])
      this.#sweep = new TabSweep(this, command.seq, command, matched)
    }
    const stall = this.#sweep.run()
    if (!stall) this.#sweep = undefined
    return stall
  }

  #setPresence(isFocused: boolean, isOnline: boolean): void {
    const { hub } = this
    this.#isFocused = isFocused
    // Of the tabs that were offline together, only the first to come back counts a reconnect.
    if (isOnline && this.#offlineSince === hub.reconnects) hub.reconnects++
    this.#offlineSince = isOnline ? undefined : (this.#offlineSince ?? hub.reconnects)
    hub.presenceChanged()
  }
}
