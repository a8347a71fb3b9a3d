import { shallowEqual } from '../../shared/objects.js'
import type { Unshareable } from '../../shared/wire/codec.js'
import type { Keepsake, OrderedCommand, UrgentCommand } from '../../shared/wire/protocol.js'
import type { Wire } from './wire.js'

type BarrierCause = Extract<OrderedCommand, { type: 'barrier' }>['cause']
type PresenceCommand = Extract<OrderedCommand, { type: 'presence' }>

/** What a tab and its worker tell each other that belongs to no query: presence, `env`, clearing. */
export class Ambient {
  /** The last command that said the tab is online. */
  lastOnlineSeq = 0
  readonly #wire: Wire
  #presence: PresenceCommand | undefined
  #isMutating = false
  #hasOwnQueries = false
  readonly #barriers = new Set<BarrierCause>()
  #keepsake: Keepsake | undefined
  /** Until this command is applied, the tab's `env` is ahead of the worker's. */
  #lastEnvSeq = 0
  #lastClearSeq = 0
  /** No clear from before the link existed concerns it. */
  readonly #bornAt = Date.now() + 1

  constructor(wire: Wire) {
    this.#wire = wire
  }

  /** Precedes a command that may start a request: an unmounted client forwards no events. */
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

  /** No request that began before now can stand in for one of this tab's. */
  raiseBarrier(cause: BarrierCause): void {
    this.#barriers.add(cause)
    this.#wire.commands.send({ type: 'barrier', cause })
  }

  /** Precedes a write. A failure is told at once, since the tab's other mutations may never end. */
  syncMutating(hasFailed = false): void {
    const isMutating = this.#wire.tab.isMutating()
    if (isMutating === this.#isMutating && !hasFailed) return
    this.#isMutating = isMutating
    this.#wire.commands.send({ type: 'mutating', isMutating, hasFailed })
  }

  mutationEnded(hasFailed: boolean): void {
    if (this.#isMutating) this.syncMutating(hasFailed)
  }

  setEnv(values: object): void {
    const { commands, serializer } = this.#wire
    try {
      this.#lastEnvSeq = commands.send({ type: 'env', values: serializer.pack(values) })
    } catch (cause) {
      const problem = (cause as Unshareable).describe('env')
      throw new TypeError(`setEnv() takes plain values, but ${problem}.`, { cause })
    }
  }

  clear(before?: number): void {
    this.#lastEnvSeq = this.#lastClearSeq = this.#wire.commands.send({ type: 'clear', before })
  }

  /** Returns whether it tells of a clear that this tab has yet to act on. */
  receive(keepsake: Keepsake, applied: number): boolean {
    const { id, commands } = this.#wire
    const { clearedAt, clearedBy } = keepsake
    const isOwn = clearedBy?.tab === id || applied < this.#lastClearSeq
    const isNews = clearedAt > (commands.epoch ?? Infinity) && !isOwn
    this.#keepsake = keepsake
    commands.epoch = Math.max(clearedAt, commands.epoch ?? this.#bornAt)
    return isNews
  }

  adoptEnv(applied: number): void {
    if (applied < this.#lastEnvSeq) return
    const { tab, serializer } = this.#wire
    const env = this.#keepsake?.env
    tab.adoptEnv(env ? (serializer.unpackLoosely(env.values) as object) : {})
  }

  /** A tab of the same cache has said so directly, in case its worker is not the next one. */
  clearedElsewhere(clearedAt: number): void {
    if (!this.#keepsake || !(clearedAt > this.#keepsake.clearedAt)) return
    this.#keepsake = { env: this.#keepsake.env, clearedAt }
    this.#wire.commands.sendNow({ type: 'keepsake', keepsake: { clearedAt } })
  }

  /** What the next worker has to hear first. */
  recap(): { urgent: UrgentCommand[]; ordered: OrderedCommand[] } {
    const keepsake = this.#keepsake
    return {
      urgent: keepsake ? [{ type: 'keepsake', keepsake }] : [],
      ordered: [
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
