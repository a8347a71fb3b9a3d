import { shallowEqual } from '../../shared/objects.js'
import { knowsClear, mergeClears } from '../../shared/wire/clears.js'
import type { Unshareable } from '../../shared/wire/codec.js'
import type {
  Batch,
  OrderedCommand,
  PartitionState,
  UrgentCommand,
} from '../../shared/wire/protocol.js'
import type { Wire } from './wire.js'

type BarrierCause = Extract<OrderedCommand, { type: 'barrier' }>['cause']
type PresenceCommand = Extract<OrderedCommand, { type: 'presence' }>

/**
 * What a tab and its worker tell each other that belongs to no query: presence, `env`, clearing.
 */
export class TabState {
  /** The last command that said the tab is online. */
  lastOnlineSeq = 0
  readonly #wire: Wire
  #presence: PresenceCommand | undefined
  #isMutating = false
  #hasOwnQueries = false
  readonly #barriers = new Set<BarrierCause>()
  #partitionState: PartitionState = { clearedAt: 0 }
  /** The last clear that the tab has acted on. A worker may not have it yet. */
  #lastClear: PartitionState['clear']
  #heardOf: PartitionState['clear']
  /** Until this command is applied, the tab's `env` is ahead of the worker's. */
  #lastEnvSeq = 0
  /** Steady-clock time at which the tab started. Earlier clears do not apply to it. */
  bornAt: number
  /** When the tab last heard from a worker, by `clock.elapsed()`. A frozen tab notices a loss late. */
  #heardAt: number | undefined
  /** When the tab found that it had lost its worker, by `clock.elapsed()`. */
  #lostAt: number | undefined
  /** The values given to `setEnv` that no shared worker is known to have, by name. */
  readonly #unsharedEnv = new Map<string, { value: unknown; calledAt: number }>()
  /** Set after a fallback: the `env` as the shared worker last told it. */
  #shared: Pick<PartitionState, 'env'> | undefined

  constructor(wire: Wire) {
    this.#wire = wire
    this.bornAt = wire.clock.steady()
  }

  get clearedAt(): number {
    return this.#partitionState.clearedAt
  }

  /**
   * Sends changed focus and online status. Call before a command that may start a request, since an
   * unmounted client forwards no events.
   */
  syncPresence({ always = false } = {}): void {
    const presence = this.#readPresence()
    if (!always && shallowEqual(presence, this.#presence)) return
    const seq = this.#wire.commands.send((this.#presence = presence))
    if (presence.isOnline) this.lastOnlineSeq = seq
  }

  watchInvalidations(): void {
    if (this.#hasOwnQueries) return
    this.#hasOwnQueries = true
    this.syncPresence()
  }

  /** Tells the worker that no request begun before now can stand in for one of this tab's. */
  raiseBarrier(cause: BarrierCause): void {
    this.#barriers.add(cause)
    this.#wire.commands.send({ type: 'barrier', cause })
  }

  /**
   * Tells the worker whether a mutation is pending. Call before a write. A failure is always sent,
   * since the tab's other mutations may never end.
   */
  syncMutating(hasFailed = false): void {
    const isMutating = this.#wire.tab.isMutating()
    if (isMutating === this.#isMutating && !hasFailed) return
    this.#isMutating = isMutating
    this.#wire.commands.send({ type: 'mutating', isMutating, hasFailed })
  }

  mutationEnded(hasFailed: boolean): void {
    if (this.#isMutating) this.syncMutating(hasFailed)
  }

  /** `calledAt` is for a call from before this link. */
  setEnv(values: object, calledAt?: number): void {
    const { commands, serializer, clock } = this.#wire
    try {
      this.#lastEnvSeq = commands.send({ type: 'env', values: serializer.pack(values), calledAt })
      for (const [name, value] of Object.entries(values))
        this.#unsharedEnv.set(name, { value, calledAt: calledAt ?? clock.steady() })
    } catch (cause) {
      const problem = (cause as Unshareable).describe('env')
      throw new TypeError(`setEnv() takes plain values, but ${problem}.`, { cause })
    }
  }

  /** Records a clear that this tab is applying to itself, and sends it to the worker. */
  clear(id: string, time = this.#wire.clock.steady()): void {
    const { commands } = this.#wire
    this.#lastClear = mergeClears({ id, time, earlier: [] }, this.#lastClear)
    this.#lastEnvSeq = commands.send({ type: 'clear', ...this.#lastClear })
    commands.beginEpoch(id)
    this.#unsharedEnv.clear()
    this.#shared &&= {}
  }

  /**
   * Handles a clear that another tab made at `date`, and returns whether this tab must wipe itself
   * now. If they share a worker, that decides, and is told in case the other tab's command is lost.
   */
  clearedElsewhere(id: string, date: number, isSameCache: boolean): boolean {
    const { commands, clock } = this.#wire
    const last = this.#lastClear
    const time = Math.max(this.bornAt, clock.steady() - Math.max(0, clock.now() - date))
    if (knowsClear(last, id) || (last && time < last.time)) return false
    if (!isSameCache) return (this.clear(id, time), true)
    this.#heardOf = mergeClears(mergeClears({ id, time, earlier: [] }, this.#heardOf), last)
    commands.send({ type: 'clear', ...this.#heardOf })
    return false
  }

  bringClear(id: string, date: number): void {
    const { commands, clock } = this.#wire
    const time = Math.min(this.bornAt - 1, clock.steady() - (clock.now() - date))
    if (time > 0 && !knowsClear(this.#lastClear, id))
      commands.send({ type: 'clear', id, time, earlier: [] })
  }

  /**
   * Applies a clear that was left to a worker, now that none will answer. Returns whether to wipe.
   */
  actOnHeardClear(): boolean {
    const heard = this.#heardOf
    const last = this.#lastClear
    if (!heard || knowsClear(last, heard.id) || (last && heard.time < last.time)) return false
    this.clear(heard.id, heard.time)
    return true
  }

  /**
   * Takes the worker's partition state. Returns whether it has a clear that the tab must act on.
   */
  receive(partitionState: NonNullable<Batch['partitionState']>): boolean {
    const { commands } = this.#wire
    const { clear, concernsTab } = partitionState
    const last = this.#lastClear
    const isBehind =
      last && last.id !== this.#partitionState.clear?.id && !knowsClear(clear, last.id)
    // A worker that has the same clear only from the disk knows it by another id.
    const isAlias = !concernsTab && last && last.time > this.bornAt && !isBehind
    this.#partitionState = isAlias ? { ...partitionState, clear: last } : partitionState
    // If the worker is behind, the tab's own pending clear will wipe whatever this batch brings.
    if (isBehind || isAlias) return false
    const isNews = concernsTab && commands.epoch !== undefined && !knowsClear(last, clear!.id)
    // A tab that was frozen while the date changed may be told of a time in its own future.
    this.#lastClear = clear && { ...clear, time: Math.min(clear.time, this.#wire.clock.steady()) }
    commands.epoch = clear?.id ?? ''
    return isNews
  }

  adoptEnv(applied: number): void {
    if (applied < this.#lastEnvSeq) return
    if (!this.#shared) this.#unsharedEnv.clear()
    const { tab, serializer } = this.#wire
    const env = this.#partitionState.env
    tab.adoptEnv(env ? (serializer.unpackLoosely(env.values) as object) : {})
  }

  lost(): void {
    this.#lostAt = this.#wire.clock.elapsed()
  }

  heard(): void {
    this.#heardAt = this.#wire.clock.elapsed()
  }

  fellBack(): void {
    this.#shared = { env: this.#partitionState.env }
  }

  /** Takes over from the link that the client has used during a fallback. */
  inherit(last: TabState): void {
    this.bornAt = last.bornAt
    this.#heardAt = last.#heardAt
    this.#lostAt = last.#lostAt
    this.#partitionState = { ...last.#partitionState, env: last.#shared?.env }
    this.#lastClear = last.#lastClear
    this.#wire.commands.epoch = last.#wire.commands.epoch
    for (const cause of last.#barriers) this.#barriers.add(cause)
    for (const [name, { value, calledAt }] of last.#unsharedEnv)
      this.setEnv({ [name]: value }, calledAt)
  }

  /** The commands that the next worker must get first. */
  rejoinCommands(): { urgent: UrgentCommand[]; ordered: OrderedCommand[] } {
    const now = this.#wire.clock.elapsed()
    const [awayMs, silentMs] = [now - (this.#lostAt ?? now), now - (this.#heardAt ?? now)]
    this.#lostAt = undefined
    // Clears go first, since they invalidate the tab's data. The worker skips those that it knows.
    const unapplied = [this.#lastClear, this.#heardOf].filter(
      (clear) => clear && !knowsClear(this.#partitionState.clear, clear.id),
    )
    return {
      urgent: [
        {
          type: 'partitionState',
          partitionState: this.#partitionState,
          bornAt: this.bornAt,
          awayMs,
          silentMs,
        },
      ],
      ordered: [
        ...unapplied.flatMap((clear) => (clear ? ({ type: 'clear', ...clear } as const) : [])),
        this.#readPresence(),
        { type: 'mutating', isMutating: this.#isMutating },
        ...[...this.#barriers].map((cause) => ({ type: 'barrier', cause }) as const),
      ],
    }
  }

  #readPresence(): PresenceCommand {
    const { tab } = this.#wire
    return {
      type: 'presence',
      isFocused: tab.isFocused(),
      isOnline: tab.isOnline(),
      hasOwnQueries: this.#hasOwnQueries,
    }
  }
}
