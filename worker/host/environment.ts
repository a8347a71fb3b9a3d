import type { Env } from '../../shared/register.js'
import type { PartitionState } from '../../shared/wire/protocol.js'
import type { Partition } from './partition.js'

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

  set(values: object, since: number): void {
    const partition = this.#partition
    const { clock, state, serializer } = partition
    this.values = { ...this.values, ...values }
    this.#since = Math.min(this.#since, since)
    const time = Math.max(clock.steady(), (state.env?.time ?? 0) + 0.001)
    partition.publish({ ...state, env: { values: serializer.pack(this.values), time } })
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
