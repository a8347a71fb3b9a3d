import type { Env } from '../../shared/register.js'
import type { PartitionState } from '../../shared/wire/protocol.js'
import type { Partition } from './partition.js'

/** Calls that are this close in time count as made in the order in which they arrive. */
const ROUNDING_MS = 0.5

/**
 * A partition's `env`. It usually holds a user's token, so it is dropped as soon as it is unused.
 */
export class Environment {
  values: Env = {}
  readonly #partition: Partition
  /** The earliest steady-clock time that the values may date from. A later clear wipes them. */
  #since = Infinity

  constructor(partition: Partition) {
    this.#partition = partition
  }

  /** A call can arrive late, so it leaves alone the values that were set after `calledAt`. */
  set(values: object, since: number, calledAt = Infinity): void {
    const partition = this.#partition
    const { clock, state, serializer } = partition
    const { time: before = 0, ages: lastAges = {} } = state.env ?? {}
    const time = Math.max(clock.steady(), before + 0.001)
    const ages = new Map(Object.entries(lastAges).map(([name, age]) => [name, age + time - before]))
    const age = Math.max(0, time - calledAt)
    const news = Object.entries(values).filter(
      ([name]) => age <= (ages.get(name) ?? Infinity) + ROUNDING_MS,
    )
    for (const [name] of news) ages.set(name, age)
    this.values = { ...this.values, ...Object.fromEntries(news) }
    this.#since = Math.min(this.#since, since)
    const env = { values: serializer.pack(this.values), time, ages: Object.fromEntries(ages) }
    partition.publish({ ...state, env })
  }

  /** Takes the `env` that a tab had from an earlier worker, if that is later than the one here. */
  inherit({ env }: PartitionState, since: number): void {
    const partition = this.#partition
    if (!env || env.time <= (partition.state.env?.time ?? 0)) return
    this.values = partition.serializer.unpack(structuredClone(env.values)) as Env
    this.#since = since
    partition.publish({ ...partition.state, env })
  }

  forgetIfUnused(): void {
    const { tabs, mutations, state } = this.#partition
    if (tabs.size === 0 && mutations.size === 0 && state.env) this.forget()
  }

  forgetIfBefore(time: number): void {
    if (this.#since < time) this.forget()
  }

  forget(): void {
    this.values = {}
    this.#since = Infinity
    this.#partition.state = { ...this.#partition.state, env: undefined }
  }
}
