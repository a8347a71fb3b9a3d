import { isolate } from '../../../shared/functions.js'
import type { Batch, Event, Ref, Update } from '../../../shared/wire/protocol.js'
import { open } from './replica-holds.js'
import { confirm, publish, rebase } from './replica-updates.js'
import type { Replica } from './replica.js'

type Changes = Map<Replica, Update | undefined>

/** All the replicas of one link. It takes each step of a batch or a reconnect for them together. */
export class Replicas {
  readonly #byRef = new Map<Ref, Replica>()
  /** Those with commands that the worker has not acknowledged. */
  readonly unsettled = new Set<Replica>()

  get all(): Replica[] {
    return [...this.#byRef.values()]
  }

  get(ref: Ref | undefined): Replica | undefined {
    return this.#byRef.get(ref ?? 0)
  }

  add(replica: Replica): void {
    this.#byRef.set(replica.ref, replica)
    open(replica)
  }

  /** Throws `PatchMismatch`. Gives each replica that the batch concerns, with its update if any. */
  confirm({ updates, applied }: Batch): Changes {
    const changes: Changes = new Map()
    for (const replica of this.unsettled) {
      if (!replica.pending.isAllAfter(applied)) changes.set(replica, undefined)
    }
    for (const update of updates) {
      const replica = this.get(update.ref)
      if (!replica) continue
      confirm(replica, update)
      changes.set(replica, update)
    }
    return changes
  }

  rebase(changes: Changes, applied: number): void {
    for (const [replica, update] of changes) {
      isolate(() => rebase(replica, applied, update))
      if (!replica.pending.isSettled) continue
      this.unsettled.delete(replica)
      if (replica.local) this.#byRef.delete(replica.ref)
    }
  }

  publish(changes: Changes, events: Event[]): void {
    const removed = new Set(events.map((event) => event.type === 'removed' && event.ref))
    for (const [replica, update] of changes) {
      isolate(() => publish(replica, update, removed.has(replica.ref)))
    }
  }

  clear(): void {
    this.#byRef.clear()
    this.unsettled.clear()
  }
}
