import { coalesce, isolate } from '../../shared/functions.js'
import type { Command, OrderedCommand, UrgentCommand } from '../../shared/wire/protocol.js'
import type { Transport } from './transport.js'

/** Has something to tell the worker that is cheaper to work out once per tick. */
export interface Lazy {
  sendChanges(): void
}

interface Waiter {
  seq: number
  resolve(): void
  reject(error: unknown): void
}

/** Numbers this tab's commands, and posts them in one message per tick. */
export class CommandStream {
  #transport: Transport | undefined
  #unsent: Command[] = []
  readonly #lazy = new Set<Lazy>()
  readonly #waiters = new Set<Waiter>()
  #lastSeq = 0
  #applied = 0
  readonly #schedule = coalesce(() => this.post())

  /** Until now commands are held back, so a worker that answers too late never acts on any. */
  open(transport: Transport): void {
    this.#transport = transport
    this.post()
  }

  /** With the `seq` of a command that waits in the worker, this replaces that command. */
  send(command: OrderedCommand, seq = ++this.#lastSeq): number {
    if (this.#applied === Infinity) return seq
    this.#unsent.push({ ...command, seq })
    this.#schedule()
    return seq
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
    this.catchUp()
    if (this.#unsent.length > 0) this.#transport?.send(this.#unsent.splice(0))
  }

  /** Resolves when every command so far has taken effect. */
  whenApplied(): Promise<void> {
    this.catchUp()
    const seq = this.#lastSeq
    if (seq <= this.#applied) return Promise.resolve()
    return new Promise((resolve, reject) => this.#waiters.add({ seq, resolve, reject }))
  }

  acknowledge(applied: number): void {
    this.#applied = Math.max(this.#applied, applied)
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

  close(): void {
    this.#transport?.close()
    this.#transport = undefined
    this.#unsent = []
    this.#lazy.clear()
    this.acknowledge(Infinity)
  }
}
