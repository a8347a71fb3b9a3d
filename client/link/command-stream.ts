import type { Clock } from '../../shared/clock.js'
import { coalesce, isolate } from '../../shared/functions.js'
import type {
  Command,
  Numbering,
  OrderedCommand,
  UrgentCommand,
} from '../../shared/wire/protocol.js'
import type { Transport } from './types.js'

export type Numbered = OrderedCommand & Numbering

/** Has changes for the worker that are cheaper to compute once per tick. */
export interface Lazy {
  sendChanges(): void
}

const STORED = new Set<Command['type']>(['write', 'setState', 'reset', 'bulk', 'start', 'clear'])

/**
 * A longer run of commands leaves in parts, so that the worker gets going while the tab goes on.
 */
const MESSAGE_LENGTH = 1000

interface Waiter {
  seq: number
  resolve(): void
  reject(error: unknown): void
}

/**
 * Numbers this tab's commands, and posts them in one message per tick. It keeps each until it is
 * acknowledged, for the next worker if this one dies.
 */
export class CommandStream {
  /** The `seq` of the last command that has taken effect. */
  applied = 0
  /** The `seq` of the last command that has left the tab. */
  posted = 0
  /** The id of the last clear that the tab has acted on. Absent until a worker has said. */
  epoch: string | undefined
  /** The last command that a worker with persistence stores, and when it was made. */
  lastChange = { seq: 0, at: 0 }
  readonly #clock: Clock
  #transport: Transport | undefined
  /** In `seq` order. */
  #unacknowledged = new Map<number, Numbered>()
  #unsent: Command[] = []
  readonly #lazy = new Set<Lazy>()
  readonly #waiters = new Set<Waiter>()
  #lastSeq = 0
  /** Callbacks that each build a command whose `seq` was reserved by `defer`. */
  #deferred: (() => void)[] = []
  readonly #schedule = coalesce(() => this.#deferred.length > 0 || this.post())

  constructor(clock: Clock) {
    this.#clock = clock
  }

  get unacknowledged(): Iterable<Numbered> {
    return this.#unacknowledged.values()
  }

  get isConnected(): boolean {
    return this.#transport !== undefined
  }

  get isClosed(): boolean {
    return this.applied === Infinity
  }

  get lastSeq(): number {
    return this.#lastSeq
  }

  get isWaiting(): boolean {
    return this.applied < this.#lastSeq
  }

  /**
   * Starts sending. Commands are buffered until then, so a worker that answers too late gets none.
   */
  open(transport: Transport, prelude: UrgentCommand[]): void {
    this.#makeDeferred()
    this.catchUp()
    this.#transport = transport
    this.#unsent = [...prelude, ...this.#unacknowledged.values()]
    this.post()
  }

  /** Sends every unacknowledged command again, after the worker could not read a message. */
  resend(): void {
    if (this.#transport) this.open(this.#transport, [{ type: 'resend' }])
  }

  /** Replaces the command `seq` with a no-op. */
  skip(seq: number): void {
    this.#unacknowledged.set(seq, { type: 'skip', seq })
  }

  /**
   * Records the clear `id`. Earlier commands keep their epoch, so the worker sees they predate it.
   */
  beginEpoch(id: string): void {
    for (const command of this.#unacknowledged.values()) command.epoch ??= ''
    this.epoch = id
  }

  suspend(): void {
    this.#makeDeferred()
    this.#transport = undefined
    this.#unsent = []
  }

  /** Edits the commands that the next worker will get. */
  revise(keeps: (command: Numbered) => boolean, repeats: Numbered[]): void {
    const commands = [...repeats, ...this.#unacknowledged.values()].filter(keeps)
    commands.sort((a, b) => a.seq - b.seq)
    this.#unacknowledged = new Map(commands.map((command) => [command.seq, command]))
  }

  /**
   * Queues a command and returns its `seq`. `replaces` is the `seq` of a waiting one to replace.
   */
  send(command: OrderedCommand, replaces?: number): number {
    // Split only before a `hold`, which need not arrive together with the command before it.
    const startsPart = this.#unsent.length >= MESSAGE_LENGTH && command.type === 'hold'
    if (startsPart && this.#deferred.length === 0) this.#postUnsent()
    const seq = replaces ?? ++this.#lastSeq
    if (seq <= this.applied) return seq
    const earlier = replaces ? this.#unacknowledged.get(seq) : undefined
    const numbered = { seq, epoch: (earlier ?? this).epoch, ...command }
    const place = earlier?.type === 'skip' ? this.#unsent.indexOf(earlier) : -1
    this.#unacknowledged.set(seq, numbered)
    if (STORED.has(command.type) && seq > this.lastChange.seq)
      this.lastChange = { seq, at: this.#clock.elapsed() }
    if (place >= 0) this.#unsent[place] = numbered
    else if (this.#transport) this.#unsent.push(numbered)
    this.#schedule()
    return seq
  }

  /**
   * Reserves and returns a `seq` for a command that is slow to build, and delays the commands after
   * it. `make` is called in a later task, and must send the command under that `seq`.
   */
  defer(make: () => void): number {
    this.#deferred.push(make)
    this.#clock.after(1, () => this.post())
    return this.send({ type: 'skip' })
  }

  sendNow(command: UrgentCommand): void {
    this.#transport?.send([command])
  }

  sendLater(lazy: Lazy): void {
    this.#lazy.add(lazy)
    this.#schedule()
  }

  /** Sends the lazy changes now. Call before a command that depends on the worker having them. */
  catchUp(): void {
    for (const lazy of this.#lazy) {
      this.#lazy.delete(lazy)
      isolate(() => lazy.sendChanges())
    }
  }

  post(): void {
    this.#makeDeferred()
    this.catchUp()
    this.#postUnsent()
  }

  /** Resolves when every command so far has taken effect. */
  whenApplied(): Promise<void> {
    this.catchUp()
    if (!this.isWaiting) return Promise.resolve()
    const seq = this.#lastSeq
    return new Promise((resolve, reject) => this.#waiters.add({ seq, resolve, reject }))
  }

  acknowledge(applied: number): void {
    this.applied = Math.max(this.applied, applied)
    for (const seq of this.#unacknowledged.keys()) {
      if (seq > applied) break
      this.#unacknowledged.delete(seq)
    }
    for (const waiter of this.#waiters) {
      if (waiter.seq <= applied && this.#waiters.delete(waiter)) waiter.resolve()
    }
  }

  /** Rejects those who wait for a command that will not take effect. */
  fail(seq: number, error: unknown): void {
    for (const waiter of this.#waiters) {
      if (waiter.seq >= seq && this.#waiters.delete(waiter)) waiter.reject(error)
    }
  }

  /** Closes the stream permanently. Later commands are dropped. */
  close(): void {
    this.suspend()
    this.#lazy.clear()
    this.acknowledge(Infinity)
  }

  #makeDeferred(): void {
    for (const make of this.#deferred.splice(0)) make()
  }

  #postUnsent(): void {
    if (!this.#transport || this.#unsent.length === 0) return
    this.posted = this.#lastSeq
    this.#transport.send(this.#unsent.splice(0))
  }
}
