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

/** Has something to tell the worker that is cheaper to work out once per tick. */
export interface Lazy {
  sendChanges(): void
}

const STORED = new Set<Command['type']>(['write', 'setState', 'reset', 'bulk', 'start', 'clear'])

/** A longer run of commands leaves in parts, so that the worker gets going while the tab goes on. */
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
  /** The commands up to this one have taken effect. */
  applied = 0
  /** The commands after this one have never left the tab. */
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
  /** Each makes a command that has only had its place kept so far. */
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

  /** Until now commands are held back, so a worker that answers too late never acts on any. */
  open(transport: Transport, prelude: UrgentCommand[]): void {
    this.#makeDeferred()
    this.catchUp()
    this.#transport = transport
    this.#unsent = [...prelude, ...this.#unacknowledged.values()]
    this.post()
  }

  /** The worker has dropped a message, and all since. */
  resend(): void {
    if (this.#transport) this.open(this.#transport, [{ type: 'resend' }])
  }

  /** Puts a command that does nothing in the place of this one. */
  void(seq: number): void {
    this.#unacknowledged.set(seq, { type: 'skip', seq })
  }

  /** The commands so far are from before this clear. */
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

  /** With the `seq` of a command that waits in the worker, this replaces that command. */
  send(command: OrderedCommand, replaces?: number): number {
    // A hold does not have to reach the worker in the same tick as the command before it.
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
   * Keeps a place for a command that takes long to make, and holds back those after it. In a later
   * task, `make` is to send the command under the `seq` that this gives.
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

  /** For a command that depends on what the worker knows of this tab. */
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

  /** For good. Later commands are dropped. */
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
