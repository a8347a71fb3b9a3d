import type { State } from '../../../shared/engine/state.js'
import { shallowEqual } from '../../../shared/objects.js'
import { applyPatch, PatchMismatch } from '../../../shared/patch/apply.js'
import { reconcile } from '../../../shared/patch/reconcile.js'
import type { Patch } from '../../../shared/patch/types.js'
import type { Delta, Provenance, Version } from '../../../shared/wire/protocol.js'

/** A state, and the version by which the worker knows, or will know, its data. */
export interface Head {
  state: State
  version: Version
}

/** Predicts a command's effect on `head`. Resends the command if it was made for another base. */
export type Replay = (head: Head) => Head

/**
 * What the worker has confirmed of one query, and this tab's commands on top of it.
 *
 *     confirmed ─▶ replay(seq 7) ─▶ replay(seq 9) ─▶ head, which is what the tab shows
 *
 * A command leaves the list in the batch that brings its effect, so it never counts twice, and an
 * echo never shows an older value.
 */
export class PendingWrites {
  confirmed: Head
  head: Head
  /** Absent until a worker has answered the hold. */
  provenance: Provenance | undefined
  #replays: { seq: number; replay: Replay }[] | undefined
  /** Data that this tab has sent, which the worker may now name as a base. */
  #offered: { version: Version; seq: number; data: unknown }[] | undefined
  #lastVersion = 0

  constructor(state: State, provenance?: Provenance) {
    this.provenance = provenance
    this.head = this.confirmed = { state, version: 0 }
  }

  get isSettled(): boolean {
    return !this.#replays
  }

  /** Whether an acknowledgement of the commands up to `applied` changes nothing here. */
  isAllAfter(applied: number): boolean {
    return (this.#replays?.[0]?.seq ?? 0) > applied
  }

  /**
   * The last command of a tab that the confirmed state is known to include, acknowledged or not.
   */
  markOf(tabId: string): number {
    return this.provenance?.marks?.find(([tab]) => tab === tabId)?.[1] ?? 0
  }

  /** Gives `data` a new version. `send` must send it under that version, and return the `seq`. */
  offer(data: unknown, send: (version: Version) => number): { version: Version; seq: number } {
    const version = ++this.#lastVersion
    const seq = send(version)
    this.#offered = append(this.#offered, { version, seq, data })
    return { version, seq }
  }

  add(seq: number, replay: Replay): void {
    this.#replays = append(this.#replays, { seq, replay })
    this.head = replay(this.head)
  }

  /**
   * Makes `state`, with the data that the delta gives, the confirmed state. Throws `PatchMismatch`
   * before changing anything.
   */
  confirm(state: State, delta: Delta | undefined, patch: Patch | undefined): void {
    state.data = delta ? this.#dataAfter(delta, patch) : this.confirmed.state.data
    // As a rule the prediction was right, and one object then serves as both.
    const isPredicted = shallowEqual(state, this.head.state)
    const { version } = delta ?? this.confirmed
    this.confirmed = { state: isPredicted ? this.head.state : state, version }
  }

  /** Drops the commands that have taken effect, and replays the others on the confirmed state. */
  rebase(applied: number): void {
    this.#offered = after(applied, this.#offered)
    this.#replays = after(applied, this.#replays)
    this.head = (this.#replays ?? []).reduce((head, { replay }) => replay(head), this.confirmed)
  }

  /** Forgets the pending commands, for when they will never take effect. */
  dropPending(): void {
    this.#replays = undefined
  }

  /** Gives the confirmed data a version that the next worker cannot mistake for one of its own. */
  rename(): Version {
    this.confirmed = { ...this.confirmed, version: ++this.#lastVersion }
    return this.confirmed.version
  }

  #dataAfter({ base }: Delta, patch: Patch | undefined): unknown {
    const { state, version } = this.confirmed
    if (base === undefined) return reconcile(this.head.state.data, applyPatch(undefined, patch))
    const source = base === version ? state : this.#offered?.find((offer) => offer.version === base)
    if (!source) throw new PatchMismatch()
    return applyPatch(source.data, patch)
  }
}

/** Appends without over-allocating: a first `push` reserves 17 slots, and most lists need one. */
export function append<T>(list: T[] | undefined, item: T): T[] {
  return list ? (list.push(item), list) : [item]
}

function after<T extends { seq: number }>(applied: number, list: T[] | undefined): T[] | undefined {
  return list?.some(({ seq }) => seq > applied)
    ? list.filter(({ seq }) => seq > applied)
    : undefined
}
