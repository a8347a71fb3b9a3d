import type { Write } from '../../../shared/engine/handles.js'
import { seedAction, transition } from '../../../shared/engine/state.js'
import type { Action, Seed, State } from '../../../shared/engine/state.js'
import { messageOf } from '../../../shared/errors.js'
import { describeKey } from '../../../shared/keys.js'
import { isEqual } from '../../../shared/patch/equal.js'
import { reconcile } from '../../../shared/patch/reconcile.js'
import { hasLongList } from '../../../shared/wire/long-lists.js'
import type { Delta, OrderedCommand, RefEvent, Version } from '../../../shared/wire/protocol.js'
import { toWireState } from '../../../shared/wire/state.js'
import type { DatedWrite } from '../../connect/early-binding.js'
import { plainFetchMeta } from '../wire.js'
import { append, type Head } from './pending-writes.js'
import { refuseResult } from './replica-departure.js'
import type { Replica } from './replica.js'

const MAX_KEPT_UPDATERS = 100

/** One version of a command that carries data. */
interface Sent {
  seq: number
  version: Version
  /** The version that the data was computed from. Absent if the command applies to any version. */
  base: Version | undefined
  data: unknown
}

/**
 * Sends the commands that carry a query's data, and sends each again if its base turns out to be
 * out of date. A method throws `Unshareable` before it has sent anything.
 */
export class ReplicaWriter {
  /** Whether any write was unconfirmed at the last `acknowledge`. */
  isWriting = false
  readonly #replica: Replica
  /** In order: the unconfirmed writes, and confirmed updaters that `redo` may have to run again. */
  #recent: { seq: number; write: DatedWrite }[] | undefined

  #lastSeed: { seq: number; seed: Seed } | undefined

  constructor(replica: Replica) {
    this.#replica = replica
  }

  /**
   * Sends a write. `data` is what it computes from the predicted state. `isEdit` marks an
   * optimistic write, which this tab goes on showing even if it becomes a no-op on newer data.
   */
  write(write: DatedWrite, data: unknown, isEdit = false): void {
    const { compute, isUpdater, updatedAt, sentAs } = write
    const ref = this.#replica.ref
    const send = (head: Head, data: unknown, seq?: number): Sent => {
      const isNoop = data === undefined
      const patch = isNoop
        ? undefined
        : this.#replica.wire.serializer.packChange(head.state.data, data)
      const isWhole = !isUpdater && patch && 'set' in (patch.value as object)
      const delta = { base: isWhole ? undefined : head.version, patch }
      return this.#send(
        data,
        delta,
        (delta) => {
          // Each field of each command costs time to clone, so default values are left out.
          const command: OrderedCommand = { type: 'write', ref, delta, updatedAt }
          if (isNoop) command.isNoop = true
          if (isUpdater) command.isUpdater = true
          if (isEdit) command.isEdit = true
          if (sentAs) command.sentAs = sentAs
          return command
        },
        seq,
      )
    }
    this.#replica.wire.tabState.syncMutating()
    let sent = send(this.#replica.pending.head, data)
    this.#recent = append(this.#recent, { seq: sent.seq, write })

    this.#replica.addPending(sent.seq, (head) => {
      if (sentAs?.some(([tab, seq]) => seq <= this.#replica.pending.markOf(tab))) return head
      if (sent.base !== undefined && sent.base !== head.version) {
        try {
          sent = send(head, compute(head.state.data), sent.seq)
        } catch (error) {
          sent = send(head, undefined, sent.seq)
          this.#reportLoss(sent.seq, error)
        }
      }
      if (sent.data === undefined) {
        if (isEdit) this.#replica.ownView.keepEdit(sent.seq)
        return head
      }
      const action = { type: 'success', data: sent.data, manual: true } as const
      return { state: transition(head.state, action, updatedAt), version: sent.version }
    })
  }

  /**
   * Forgets the confirmed writes, except recent updaters if `keepsUpdaters`. Returns whether the
   * writer has nothing left to track.
   */
  acknowledge(applied: number, keepsUpdaters: boolean): boolean {
    const all = this.#recent ?? []
    const unconfirmed = all.filter(({ seq }) => seq > applied)
    const updaters = keepsUpdaters
      ? all.filter(({ seq, write }) => seq <= applied && write.isUpdater)
      : []
    const room = Math.max(0, MAX_KEPT_UPDATERS - unconfirmed.length)
    this.#recent = [...updaters.slice(Math.max(0, updaters.length - room)), ...unconfirmed]
    this.isWriting = unconfirmed.length > 0
    if (this.#lastSeed && this.#lastSeed.seq <= applied) this.#lastSeed = undefined
    return this.#recent.length === 0 && !this.#lastSeed
  }

  /** What no worker is known to have taken, in the order made. */
  unconfirmed(applied: number): { seed?: Seed; writes: DatedWrite[] } {
    const { seq: seededAt = 0, seed } = this.#lastSeed ?? {}
    const writes = (this.#recent ?? [])
      .filter(({ seq }) => seq > Math.max(applied, seededAt))
      .map(({ seq, write }): DatedWrite => ({
        ...write,
        sentAs: [...(write.sentAs ?? []), [this.#replica.wire.id, seq]],
      }))
    return { seed, writes }
  }

  /**
   * The worker has merged in an earlier worker's data that arrived late. Returns a write that
   * replaces the merge with this tab's updaters rerun on that data, unless it changes meanwhile.
   */
  redo(event: Extract<RefEvent, { type: 'redo' }>): Write | undefined {
    const { id, serializer } = this.#replica.wire
    const [copy, merged] = [event.copy, event.merged].map((packed) => serializer.unpack(packed))
    const marks = new Map(event.marks)
    let exact = copy
    for (const seq of event.seqs) {
      const write = this.#recent?.find((one) => one.seq === seq)?.write
      if (!write) return undefined
      const names = [[id, seq] as const, ...(write.sentAs ?? [])]
      if (names.every(([tab, seq]) => seq > (marks.get(tab) ?? 0)))
        exact = write.compute(exact) ?? exact
    }
    if (isEqual(exact, merged)) return undefined
    return { isUpdater: true, compute: (data) => (isEqual(data, merged) ? exact : undefined) }
  }

  /** Sends an attempt's result. `isDue` returns false once the worker that asked for it is gone. */
  result(lease: number, data: unknown, isShown: boolean, isDue: () => boolean): void {
    const replica = this.#replica
    const { ref, wire, pending } = replica
    const updatedAt = Date.now()
    const describe = (head: Head, data: unknown, version: Version): OrderedCommand => {
      const patch = wire.serializer.packChange(head.state.data, data)
      return {
        type: 'result',
        ref,
        lease,
        delta: { version, base: head.version, patch },
        updatedAt,
      }
    }
    const send = (head: Head, data: unknown, seq?: number): Sent => {
      const offer = pending.offer(data, (version) =>
        wire.commands.send(describe(head, data, version), seq),
      )
      return { ...offer, base: head.version, data }
    }
    const sendLater = (head: Head): Sent => {
      const pack = (): void => {
        try {
          if (sent === first) wire.commands.send(describe(head, data, first.version), first.seq)
        } catch (problem) {
          refuseResult(replica, problem, replica.state.data ?? data)
        }
      }
      const first = {
        ...pending.offer(data, () => wire.commands.defer(pack)),
        base: head.version,
        data,
      }
      return first
    }
    // Show a large first result before packing it, which takes as long as parsing it did. A hidden
    // tab does not, since its timers are throttled.
    const showsFirst =
      isShown && pending.head.state.data === undefined && wire.tab.isFocused() && hasLongList(data)
    let sent: Sent = showsFirst ? sendLater(pending.head) : send(pending.head, data)
    if (isShown) this.#lastSeed = { seq: sent.seq, seed: { data, updatedAt, isDated: true } }

    this.#replica.addPending(sent.seq, (head) => {
      if (!isDue()) return head
      if (sent.base !== head.version) sent = send(head, reconcile(head.state.data, data), sent.seq)
      const action = { type: 'success', data: sent.data, dataUpdatedAt: updatedAt } as const
      return isShown ? advance(head, action, sent.version) : head
    })
  }

  seed(seed: Seed): void {
    const { data, ...facts } = seed
    const sent = this.#sendWhole(data, (delta) => ({
      type: 'seed',
      ref: this.#replica.ref,
      delta,
      ...facts,
    }))
    if (seedAction(this.#replica.pending.head.state, seed)) this.#lastSeed = { seq: sent.seq, seed }
    this.#replica.addPending(sent.seq, (head) =>
      advance(head, seedAction(head.state, seed), sent.version),
    )
  }

  setState(type: 'setState' | 'reset', state: Partial<State>): void {
    const fields = toWireState(state, this.#replica.wire.errors.encode)
    if (fields.fetchMeta) fields.fetchMeta = plainFetchMeta(fields.fetchMeta)
    const command = { type, ref: this.#replica.ref, state: fields }
    const { seq, version } =
      'data' in state
        ? this.#sendWhole(state.data, (delta) => ({ ...command, delta }))
        : { seq: this.#replica.wire.commands.send(command), version: undefined }
    this.#replica.addPending(seq, (head) => advance(head, { type: 'setState', state }, version))
  }

  #sendWhole(data: unknown, command: (delta: Delta) => OrderedCommand): Sent {
    return this.#send(
      data,
      { patch: this.#replica.wire.serializer.packChange(undefined, data) },
      command,
    )
  }

  #send(
    data: unknown,
    delta: Omit<Delta, 'version'>,
    command: (delta: Delta) => OrderedCommand,
    seq?: number,
  ): Sent {
    const offer = this.#replica.pending.offer(data, (version) =>
      this.#replica.wire.commands.send(command({ ...delta, version }), seq),
    )
    return { ...offer, base: delta.base, data }
  }

  #reportLoss(seq: number, cause: unknown): void {
    const what = `A write to ${describeKey(this.#replica.key)} failed on another tab's newer data`
    const error = new Error(`${what}: ${messageOf(cause)}`, { cause })
    console.error(error)
    this.#replica.wire.commands.fail(seq, error)
  }
}

export function advance(head: Head, action: Action | undefined, version = head.version): Head {
  return action ? { state: transition(head.state, action, Date.now()), version } : head
}
